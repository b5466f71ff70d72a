import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { Controller, Model } from '#railsish';
import {
  CONTROLLER_MEMBERS,
  MODEL_MEMBERS,
  reservedClassName,
} from '../../generators/web/reserved.ts';
import { REPOSITORY } from '../support/project.ts';

describe('the lists of reserved names', () => {
  it("have the runtime's exported classes and types", () => {
    const text = ['index.ts', 'testing.ts']
      .map((file) => fs.readFileSync(join(REPOSITORY, 'templates/app/lib/railsish', file), 'utf8'))
      .join('');
    const names = text.replace(/\/\/.*|'.*'/g, '').match(/\b[A-Z]\w+/g);
    assert.deepEqual(
      names.filter((name) => !reservedClassName(name)),
      [],
    );
  });

  it("have a model's members that a column could be named like", () => {
    const members = Object.getOwnPropertyNames(Model.prototype).filter((name) =>
      /^[a-z_]+$/.test(name),
    );
    assert.deepEqual(
      members.filter((name) => !MODEL_MEMBERS.has(name)),
      [],
    );
  });

  it("have a controller's members", () => {
    const members = [
      ...Object.getOwnPropertyNames(Controller.prototype),
      ...Object.keys(new Controller({})),
    ];
    assert.deepEqual(
      members.filter((name) => !CONTROLLER_MEMBERS.has(name)),
      [],
    );
  });
});
