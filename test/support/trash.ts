import {
  attachment,
  belongsTo,
  datetime,
  hasMany,
  integer,
  manyToMany,
  model,
  secret,
  string,
} from '#railsish';
import { useTrash } from '#railsish/trash';
import { parts } from '../../runtime/src/kernel/lifecycle.ts';
import { useAppModels } from './app-models.ts';
import { step, useTables } from './runtime.ts';

// A shelf has books, and a book has pages, notes and labels. Shelves, pages and loans have no trash of their own.

const marks = () => ({ trashed_at: secret(datetime()), trashed_with: secret(string()) });

export class Shelf extends model('shelves', {
  name: string(),
  books: hasMany(() => Book, { dependent: 'destroy' }),
}) {}

export class Label extends model('labels', {
  name: string({ unique: true, ignoreCase: true }),
  ...marks(),
}) {}

export class Book extends model('books', {
  title: string({ required: true }),
  isbn: string({ unique: true }),
  user_id: integer(),
  cover: attachment(),
  shelf: belongsTo(() => Shelf),
  sequel: belongsTo(() => Book),
  pinned: belongsTo(() => Note),
  labels: manyToMany(() => Label, { through: 'books_labels', keys: ['book_id', 'label_id'] }),
  pages: hasMany(() => Page, { inside: true }),
  notes: hasMany(() => Note, { dependent: 'destroy' }),
  ...marks(),
}) {
  static {
    this.letSee((user) => ({ user_id: user.id }));
  }
}

export class Page extends model('pages', {
  book: belongsTo(() => Book, { required: true }),
  position: integer(),
  text: string(),
  ...marks(),
}) {}

export class Note extends model('notes', {
  book: belongsTo(() => Book, { required: true }),
  code: string({ unique: true }),
  ...marks(),
}) {}

export class Loan extends model('loans', {
  book: belongsTo(() => Book),
  note: belongsTo(() => Note),
  shelf: belongsTo(() => Shelf),
}) {}

export const TABLES = ['shelves', 'labels', 'books', 'pages', 'notes', 'loans', 'books_labels'];

export function addMarks(schema, table) {
  return schema.addColumns(table, (t) => {
    t.datetime('trashed_at', { marksRemoved: true });
    t.string('trashed_with');
  });
}

let isSetUp = false;

export function useLibrary() {
  useTables();
  useAppModels({ Book, Label, Loan, Note, Page, Shelf });
  before(() => {
    for (const each of isSetUp ? [] : [Book, Note, Label]) useTrash(each);
    isSetUp = true;
  });
  after(() => parts.delete('trash'));
  beforeEach(() =>
    step(async (schema) => {
      const create = (name, define) =>
        schema.createTable(name, (t) => {
          define(t);
          t.timestamps();
        });
      await create('shelves', (t) => t.string('name'));
      await create('labels', (t) => t.string('name', { unique: true, ignoreCase: true }));
      await create('books', (t) => {
        t.string('title');
        t.string('isbn', { unique: true });
        t.integer('user_id');
        t.attachment('cover');
        t.references('shelf', 'shelves');
        t.references('sequel', 'books');
      });
      await create('pages', (t) => {
        t.references('book', 'books', { required: true });
        t.integer('position');
        t.string('text');
      });
      await create('notes', (t) => {
        t.references('book', 'books', { required: true });
        t.string('code', { unique: true });
      });
      await create('loans', (t) => {
        for (const name of ['book', 'note']) t.references(name, `${name}s`);
        t.references('shelf', 'shelves');
      });
      await schema.createTable('books_labels', (t) => {
        for (const name of ['book', 'label'])
          t.references(name, `${name}s`, { onDelete: 'cascade' });
      });
      await schema.addIndex('books_labels', ['book_id', 'label_id'], { unique: true });
      await schema.addColumns('books', (t) => t.references('pinned', 'notes'));
      for (const table of ['labels', 'books', 'pages', 'notes']) await addMarks(schema, table);
    }),
  );
}
