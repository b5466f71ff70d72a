import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';

const GENERATORS = new URL('../../generators/', import.meta.url);

describe("each generator's help", () => {
  it('starts with a description, and has an example', () => {
    const names = readdirSync(GENERATORS).filter((name) =>
      existsSync(new URL(`${name}/index.ts`, GENERATORS)),
    );
    assert.ok(names.includes('eject'));
    for (const name of names)
      assert.match(
        readFileSync(new URL(`${name}/USAGE`, GENERATORS), 'utf8'),
        /^Description:\n {2}\S.*\nExamples?:\n {2}\S/s,
        `generators/${name}/USAGE`,
      );
  });
});
