import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { REPOSITORY } from '../support/project.ts';

/** The declarations that would stay on their side on a page that runs from right to left. */
function oneSided(css) {
  const declarations = css.replace(/\/\*.*?\*\//gs, '').match(/[\w-]+:\s[^;{}]+(?=;)/g);
  return declarations.filter((declaration) => {
    const [name, value] = declaration.split(/:\s+/);
    if (['--start', '--end', '--units'].includes(name)) return false;
    if (/\b(left|right)\b/.test(declaration)) return true;
    const sides = value.replace(/\((?:[^()]|\([^()]*\))*\)/g, '').split(/\s+/);
    if (name === 'border-radius') return sides.length > 1;
    const isBox = /^(margin|padding|inset|border-(width|style|color))$/.test(name);
    return isBox && sides.length === 4 && sides[1] !== sides[3];
  });
}

describe("an app's stylesheet", () => {
  it('names no left or right side, so that it works in both directions', () => {
    const path = join(REPOSITORY, 'templates/app/app/assets/application.css');
    const wrong = ['margin-left: 0', 'text-align: right', 'inset: 0 auto 0 0'];
    const css = `${fs.readFileSync(path, 'utf8')} a { ${wrong.join('; ')}; }`;
    assert.deepEqual(oneSided(css), wrong);
  });
});
