// Actions on many rows of a scaffold's list, imported as '#railsish/bulk'.
export { bulk } from './macro.ts';
