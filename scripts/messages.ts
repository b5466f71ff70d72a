// Writes the list of the runtime's messages, which the locale generator puts into an app's files.
import { writeFileSync } from 'node:fs';
import { codeIn, keysIn } from '../runtime/src/parts/locales/sources.ts';

const keys = [...keysIn(codeIn('runtime/src'))];
writeFileSync('templates/locale/runtime.json', `${JSON.stringify(keys, undefined, 2)}\n`);
console.log(`The runtime has ${keys.length} messages.`);
