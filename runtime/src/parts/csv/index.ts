// Export and import for a scaffold, imported as '#railsish/csv'.
export { csv } from './macro.tsx';
