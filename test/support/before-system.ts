import { packed } from './installation.ts';
import { chooseQuickNode } from './node.ts';

export function mochaGlobalSetup() {
  packed();
  chooseQuickNode();
}
