import { writeFile } from 'node:fs/promises';
import { API_INFO } from '#app/controllers/api/docs_controller.ts';
import { describeApi } from '#railsish/api';

/** npm run task openapi [FILE] */
export default async function openapi(file = 'openapi.json'): Promise<void> {
  await writeFile(file, `${JSON.stringify(await describeApi(API_INFO), undefined, 2)}\n`);
  console.log(`Wrote ${file}.`);
}
