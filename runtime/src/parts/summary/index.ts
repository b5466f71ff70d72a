// A page that groups a scaffold's list, imported as '#railsish/summary'.
export { summary } from './macro.tsx';
