import type { BelongsTo, HasMany } from './associations.ts';
import type { Column } from './column.ts';

// Everything that the type checker knows about a model, worked out from its fields.

export type Field = Column | BelongsTo | HasMany;
export type Fields = Record<string, Field>;

type NamesOf<F extends Fields, Kind> = {
  [K in keyof F & string]: F[K]['kind'] extends Kind ? K : never;
}[keyof F & string];
type OrNull<T, Required> = Required extends true ? T : T | null;
type Other<T> = T extends () => new () => infer Record ? Record : never;

type ValueOf<X> =
  X extends Column<infer T, infer R>
    ? OrNull<T, R>
    : X extends BelongsTo<infer T, infer R>
      ? OrNull<Other<T>, R>
      : X extends HasMany<infer T>
        ? Other<T>[]
        : never;

type ForeignKeys<F extends Fields> = {
  [K in NamesOf<F, 'belongsTo'> as `${K}_id`]: F[K] extends BelongsTo<infer _, infer R>
    ? OrNull<number, R>
    : never;
};

type Columns<F extends Fields> = { [K in NamesOf<F, 'column'>]: ValueOf<F[K]> } & ForeignKeys<F>;
type Writable<F extends Fields> = Columns<F> & { [K in NamesOf<F, 'belongsTo'>]: ValueOf<F[K]> };
type Stamps = { id: number; created_at: Date; updated_at: Date };

/** The properties of a record. */
export type Properties<F extends Fields> = Writable<F> & {
  readonly [K in NamesOf<F, 'hasMany'>]: ValueOf<F[K]>;
};

/** What any model's methods take. `TypesOf` narrows each entry for one model. */
export interface ModelTypes {
  input: object;
  columns: object;
  column: string;
  field: string;
  association: string;
  /** For fixtures, where a label stands for the record that one belongs to. */
  fixture: object;
}

export interface TypesOf<F extends Fields> {
  input: Partial<Writable<F>>;
  columns: Columns<F> & Stamps;
  column: keyof (Columns<F> & Stamps) & string;
  field: (keyof F & string) | keyof Stamps;
  association: NamesOf<F, 'belongsTo' | 'hasMany'>;
  fixture: Partial<Columns<F> & Record<NamesOf<F, 'belongsTo'>, string | null>>;
}

/** A value to be equal to, or a list to be one of. */
export type Conditions<Columns> = {
  [K in keyof Columns]?: Columns[K] | null | readonly Columns[K][];
};
