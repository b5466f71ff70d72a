import {
  attachment,
  belongsTo,
  boolean,
  datetime,
  hasMany,
  integer,
  json,
  manyToMany,
  model,
  secret,
  string,
} from '#railsish';
import { createHistory, keepHistory } from '#railsish/history';
import { parts } from '../../runtime/src/kernel/lifecycle.ts';
import { step, useTables } from './runtime.ts';

/** Bills with lines inside them, plain links to tags, and links to people through a model. Each test gets new classes. */
export function useBills() {
  useTables({
    people: (t) => t.string('name'),
    tags: (t) => t.string('name'),
    bills(t) {
      t.string('title');
      t.integer('total');
      t.string('note');
      t.string('pin');
      t.datetime('due_at');
      t.json('data');
      t.attachment('scan');
      t.references('person', 'people');
      t.datetime('trashed_at');
    },
    lines(t) {
      t.references('bill', 'bills', { required: true });
      t.integer('position');
      t.string('text');
      t.integer('quantity');
      t.boolean('gift');
    },
    watchings(t) {
      t.references('bill', 'bills');
      t.references('watcher', 'people');
    },
  });
  const models = {};
  beforeEach(async () => {
    await step(async (schema) => {
      await schema.createTable('bills_tags', (t) => {
        t.references('bill', 'bills', { onDelete: 'cascade' });
        t.references('tag', 'tags', { onDelete: 'cascade' });
      });
      await createHistory(schema);
    });
    class Person extends model('people', {
      name: string(),
      bills: hasMany(() => Bill, { dependent: 'destroy' }),
      watchings: hasMany(() => Watching, { dependent: 'destroy' }),
    }) {}
    class Tag extends model('tags', { name: string() }) {}
    class Watching extends model('watchings', {
      bill: belongsTo(() => Bill),
      watcher: belongsTo(() => Person),
    }) {}
    class Line extends model('lines', {
      bill: belongsTo(() => Bill, { required: true }),
      position: integer(),
      text: string({ required: true }),
      quantity: integer(),
      gift: boolean(),
    }) {}
    class Bill extends model('bills', {
      title: string({ required: true }),
      total: integer(),
      note: string(),
      pin: secret(string()),
      due_at: datetime(),
      data: json(),
      person: belongsTo(() => Person),
      trashed_at: secret(datetime()),
      tags: manyToMany(() => Tag, { through: 'bills_tags', keys: ['bill_id', 'tag_id'] }),
      watchers: manyToMany(() => Person, {
        through: () => Watching,
        keys: ['bill_id', 'watcher_id'],
      }),
      watchings: hasMany(() => Watching, { dependent: 'destroy' }),
      lines: hasMany(() => Line, { inside: true }),
    }) {}
    class Scan extends model('bills', { title: string(), scan: attachment() }) {}
    for (const each of [Bill, Scan]) keepHistory(each);
    Object.assign(models, { Person, Tag, Watching, Line, Bill, Scan });
    for (const name of ['a', 'b', 'c']) await Tag.create({ name });
    for (const name of ['Ann', 'Bob']) await Person.create({ name });
  });
  afterEach(() => parts.delete('history'));
  return models;
}
