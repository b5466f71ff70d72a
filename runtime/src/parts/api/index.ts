// What the api generator brings, imported as '#railsish/api'.
export { apiCors } from './cors.ts';
export { ApiDocs } from './docs.tsx';
export { endpoints } from './endpoints.ts';
export { describeApi } from './openapi.ts';
