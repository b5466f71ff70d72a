export { packed as mochaGlobalSetup } from './installation.ts';
