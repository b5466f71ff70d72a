// `npm run reference` writes docs/reference from the doc comments. check.ts describes how to write those.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { publicEntries } from './entries.ts';
import { markdownOf } from './markdown.ts';
import { REPOSITORY } from './modules.ts';
import { outlineOf } from './outline.ts';

const folder = join(REPOSITORY, 'docs/reference');
const files = markdownOf(outlineOf(publicEntries()));
rmSync(folder, { recursive: true, force: true });
mkdirSync(folder);
for (const [name, text] of files) writeFileSync(join(folder, name), text);
console.log(`Wrote ${files.size} pages to docs/reference.`);
