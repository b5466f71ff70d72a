import type { Layout } from '../core/actions/layout.ts';

export const nodeLayout: Layout = {
  scope: 'node-app',
  description: 'a command-line project',
  creator: 'node-app',
};
