// Type-checked inside a generated app. Each line under an expect-error comment has to be refused.
import {
  belongsTo,
  db,
  decimal,
  hasMany,
  hasOne,
  integer,
  jsonShape,
  manyToMany,
  model,
  string,
} from '#railsish';

type Same<A, B> =
  (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

class Writer extends model('writers', {
  name: string({ required: true }),
  books: hasMany(() => Book),
  portrait: hasOne(() => Portrait),
  idols: manyToMany(() => Writer, { through: 'writers_idols', keys: ['writer_id', 'idol_id'] }),
}) {}

class Portrait extends model('portraits', { writer: belongsTo(() => Writer, { unique: true }) }) {}

class Book extends model('books', {
  title: string({ required: true }),
  pages: integer(),
  price: decimal(),
  writer: belongsTo(() => Writer, { required: true }),
  genres: manyToMany(() => Genre, { through: 'books_genres', keys: ['book_id', 'genre_id'] }),
}) {}

class Genre extends model('genres', {
  name: string(),
  books: manyToMany(() => Book, {
    through: 'books_genres',
    keys: ['genre_id', 'book_id'],
    inverse: true,
  }),
}) {}

const writer = await Writer.preload('books.genres', 'idols.portrait').find(1);
const book = await Book.create({ title: 'One', writer, genre_ids: [1] });
const books = Book.where({ writer, genres: Genre.where({ name: 'Crime' }) }).or({ pages: null });
const [pages, price, counts] = [
  await books.pluck('pages'),
  await books.sum('price'),
  await books.countBy('title'),
];
const rows = await db(Book, Writer)
  .selectFrom('books')
  .innerJoin('writers', 'writers.id', 'books.writer_id')
  .select(['writers.name', 'books.pages'])
  .execute();
await db().selectFrom('anything').select('at_all').execute();

export const checks: [
  Same<typeof writer.portrait, Portrait | null>,
  Same<typeof book.genres, Genre[]>,
  Same<typeof book.genre_ids, number[]>,
  Same<typeof pages, (number | null)[]>,
  Same<typeof price, string>,
  Same<typeof counts, Map<string, number>>,
  Same<typeof rows, { name: string; pages: number | null }[]>,
] = [true, true, true, true, true, true, true];

// @ts-expect-error
Writer.preload('books.genre');
// @ts-expect-error
Book.where({ writer: book });
// @ts-expect-error
book.addLinks('writer', 1);
// @ts-expect-error
Genre.create({ book_ids: [1] });
// @ts-expect-error
books.updateAll({ titel: 'Two' });
// @ts-expect-error
db(Book).selectFrom('writers');
// @ts-expect-error
db(Book).selectFrom('books').select('titel');

const writerJson = jsonShape(Writer, ['name'], { books: { count: 'books' } });
const json = await jsonShape(Book, ['title'], {
  length: 'pages',
  loud: (each) => each.title.toUpperCase(),
  by: { from: 'writer', as: writerJson },
  genres: { from: 'genres', as: (genre) => genre.name },
  isLong: { matches: () => ({ pages: 1000 }) },
})(book);
export const shapes: [
  Same<typeof json.length, number | null | undefined>,
  Same<typeof json.loud, string | undefined>,
  Same<typeof json.by, { name?: string; books?: number } | undefined>,
  Same<typeof json.genres, (string | null)[] | undefined>,
  Same<typeof json.isLong, boolean | undefined>,
] = [true, true, true, true, true];
// @ts-expect-error
jsonShape(Book, ['titel']);
// @ts-expect-error
jsonShape(Book, [], { genres: { from: 'genres', as: writerJson } });

export class Private extends Book {
  static {
    this.letSee((user) => ({ writer_id: Number(user.id) }));
    this.letChange(() => ({ writer: Writer.query().changeable() }));
    // @ts-expect-error
    this.letSee((user) => ({ writr_id: Number(user.id) }));
    // @ts-expect-error
    this.letSee((user: { id: unknown }) => user.id === 1, { visitors: true });
  }
}
