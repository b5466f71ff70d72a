// `npm run db:sample` runs this task. What it creates is set in db/sample.ts.
export { runSampleTask as default } from '#railsish/sample';
