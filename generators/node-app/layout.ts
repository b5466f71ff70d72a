import type { Layout } from '../core/layout.ts';

export const nodeLayout: Layout = {
  scope: 'node-app',
  description: 'a command-line project',
  creator: 'node-app',
};
