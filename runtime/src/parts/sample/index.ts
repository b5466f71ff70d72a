// Sample data for development and tests, imported as '#railsish/sample'.

export type { OverrideContext, Overrides, SampleOptions } from './options.ts';
export { type SampleData, sampleData } from './sample_data.ts';
export { runSampleTask } from './task.ts';
