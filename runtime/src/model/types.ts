import type { ColumnType } from 'kysely';
import type { Column } from './fields/column.ts';
import type {
  Association,
  BelongsTo,
  HasMany,
  HasOne,
  ManyToMany,
} from './relations/associations.ts';
import type { OneOf } from './relations/one_of.ts';

// Everything that the type checker knows about a model, worked out from its fields.

export type Field = Column | Association;
export type Fields = Record<string, Field | OneOf>;

type NamesOf<F extends Fields, Kind> = {
  [K in keyof F & string]: F[K]['kind'] extends Kind ? K : never;
}[keyof F & string];
type OrNull<T, Required> = Required extends true ? T : T | null;
type Other<T> = T extends () => new () => infer Record ? Record : never;

type IdOfOther<T> = Other<T> extends { id: infer Id } ? Id : number;

/** That of the field `id`; text for a key of several columns; else a number. */
export type IdOf<F extends Fields, O> = O extends { key: readonly [unknown] }
  ? number | string
  : O extends { key: unknown }
    ? string
    : F extends { id: Column<infer T, infer _> }
      ? T extends number
        ? number
        : string
      : number;

type ValueOf<X> =
  X extends Column<infer T, infer R>
    ? OrNull<T, R>
    : X extends BelongsTo<infer T, infer R>
      ? OrNull<Other<T>, R>
      : X extends HasMany<infer T> | ManyToMany<infer T>
        ? Other<T>[]
        : X extends HasOne<infer T>
          ? Other<T> | null
          : never;

/** The record at the other end of an association, or of any member of a `belongsToOneOf`. */
type OtherOf<F extends Fields, X> =
  X extends OneOf<infer Member> ? TargetOf<F[Member]> : TargetOf<X>;
type TargetOf<X> = X extends { target: infer T } ? Other<T> : never;
type OneOfs<F extends Fields> = {
  [K in NamesOf<F, 'oneOf'>]: F[K] extends OneOf<string, infer R>
    ? OrNull<OtherOf<F, F[K]>, R>
    : never;
};

type ForeignKeys<F extends Fields> = {
  [K in NamesOf<F, 'belongsTo'> as `${K}_id`]: F[K] extends BelongsTo<infer T, infer R>
    ? OrNull<IdOfOther<T>, R>
    : never;
};

type OwnLinks<F extends Fields> = {
  [K in NamesOf<F, 'manyToMany'>]: F[K] extends { options: { inverse: true } } ? never : K;
}[NamesOf<F, 'manyToMany'>];
// Types of their own, so that a model with no links gets no name at all, and not a pattern.
type IdsName<X> = X extends ManyToMany<infer _, infer O> ? `${O['keys'][1]}s` : never;
type JoinTableName<X> = X extends { options: { through: infer Table extends string } }
  ? Table
  : never;
type LinkIds<F extends Fields> = {
  [K in OwnLinks<F> as IdsName<F[K]>]: F[K] extends { target: infer T } ? IdOfOther<T>[] : never;
};

type Columns<F extends Fields> = { [K in NamesOf<F, 'column'>]: ValueOf<F[K]> } & ForeignKeys<F>;
type Writable<F extends Fields> = Columns<F> &
  OneOfs<F> &
  LinkIds<F> & { [K in NamesOf<F, 'belongsTo'> | OwnLinks<F>]: ValueOf<F[K]> };
type RowsNames<F extends Fields> = {
  [K in NamesOf<F, 'hasMany'>]: F[K] extends { options: { inside?: infer Inside } }
    ? [Inside] extends [true]
      ? K
      : never
    : never;
}[NamesOf<F, 'hasMany'>];
/** A row to assign: a record, or its fields with the id of the stored row that they change. */
type RowInput<R> = R extends { id: infer Id; $types: { input: infer Input } }
  ? R | (Input & { id?: Id })
  : never;
type RowInputs<F extends Fields> = {
  [K in RowsNames<F>]: F[K] extends { target: infer T } ? readonly RowInput<Other<T>>[] : never;
};
type Stamps<F extends Fields, O> = { id: IdOf<F, O> } & (O extends { timestamps: false }
  ? unknown
  : { created_at: Date; updated_at: Date });

/** The properties of a record. */
export type Properties<F extends Fields> = Writable<F> & {
  [K in RowsNames<F>]: Readonly<ValueOf<F[K]>>;
} & {
  readonly [K in Exclude<
    NamesOf<F, 'hasMany' | 'hasOne' | 'manyToMany'>,
    OwnLinks<F> | RowsNames<F>
  >]: ValueOf<F[K]>;
};

/** Kysely reads what the driver gives: SQLite has no booleans or dates, and JSON is text on both. */
type Stored<T, Null = Extract<T, null>> = [T] extends [string | null] | [number | null]
  ? T
  : [T] extends [boolean | null]
    ? ColumnType<T | 0 | 1, T, T>
    : [T] extends [Date | null]
      ? ColumnType<T | string, T | string, T | string>
      : string | Null;

type StoredNames<F extends Fields> = Exclude<
  keyof Columns<F>,
  { [K in keyof F]: F[K] extends { isVirtual: true } ? K : never }[keyof F]
>;

type JoinTables<F extends Fields> = {
  [K in NamesOf<F, 'manyToMany'> as JoinTableName<F[K]>]: F[K] extends ManyToMany<infer _, infer O>
    ? Record<O['keys'][number], number>
    : never;
};

/** @internal What any model's methods take. `TypesOf` narrows each entry for one model. */
export interface ModelTypes {
  input: object;
  columns: object;
  column: string;
  field: string;
  association: string;
  /** The record at the other end of each association. */
  related: object;
  /** The names of the many-to-many associations. */
  link: string;
  /** For Kysely: the model's table, and its join tables. */
  tables: object;
  /** For fixtures, where a label stands for the record that one belongs to. */
  fixture: object;
}

export interface TypesOf<F extends Fields, Table extends string = string, O = object> {
  input: Partial<Writable<F> & RowInputs<F>>;
  columns: Columns<F> & Stamps<F, O>;
  column: keyof (Columns<F> & Stamps<F, O>) & string;
  field: (keyof F & string) | (keyof Stamps<F, O> & string);
  association: NamesOf<F, Association['kind'] | 'oneOf'>;
  related: {
    [K in NamesOf<F, Association['kind'] | 'oneOf'>]: OtherOf<F, F[K]>;
  };
  link: NamesOf<F, 'manyToMany'>;
  /** The columns of a table that was made elsewhere have names that the checker does not know. */
  tables: O extends { existing: true }
    ? Record<Table, Record<string, unknown>>
    : JoinTables<F> &
        Record<
          Table,
          { [K in StoredNames<F>]: Stored<Columns<F>[K]> } & {
            id: ColumnType<IdOf<F, O>, IdOf<F, O> | undefined, never>;
            created_at: Stored<Date>;
            updated_at: Stored<Date>;
          }
        >;
  fixture: Partial<Columns<F> & Record<NamesOf<F, 'belongsTo'>, string | null>>;
}

/** A value to be equal to, or a list to be one of. */
export type Conditions<Columns> = {
  [K in keyof Columns]?: Columns[K] | null | readonly Columns[K][];
};

/** By an association: one of its records, any of several, any that a query finds, or null for none at all. */
export type RelatedConditions<Related> = {
  [K in keyof Related]?:
    | Related[K]
    | readonly Related[K][]
    | { model: new () => Related[K] }
    | null;
};

/**
 * A path through associations, such as `'comments.author'`. The type checker verifies two levels,
 * and deeper ones are checked at run time.
 */
export type NestedPath<Related> = {
  [K in keyof Related & string]: Related[K] extends {
    $types: { association: infer Next extends string };
  }
    ? `${K}.${Next}` | `${K}.${Next}.${string}`
    : never;
}[keyof Related & string];
