import assert from 'node:assert/strict';
import { Controller, Model } from '#railsish';
import {
  CONTROLLER_MEMBERS,
  MODEL_MEMBERS,
  reservedClassName,
} from '../../../generators/layout/reserved.ts';
import { newApp } from '../../support/project.ts';

describe('the lists of reserved names', () => {
  it('have every class and type that generated code imports beside a model', async () => {
    const app = await newApp(
      'model Shop',
      'scaffold Post title cover:attachment --parent=Shop',
      'eject posts',
    );
    const texts = Object.values(app.snapshot()).filter((text) =>
      /^import .*\bPost\b.*models/m.test(text),
    );
    const names = texts.flatMap((text) =>
      text
        .match(/\bimport [^']*/g)
        .join()
        .match(/\b[A-Z]\w+/g),
    );
    assert.deepEqual(
      new Set(names.filter((name) => !reservedClassName(name))),
      new Set(['Post', 'Shop']),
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
