import { assertKeys, SetupError } from '../../kernel/settings.ts';
import { MAPPING_OPTIONS, type MappingOptions } from '../fields/column.ts';
import { type Order, type Orders, parseOrder } from './order.ts';

/**
 * A function that returns the other model, such as `() => User`. Its return type is `void` so that
 * the type checker does not look at the model too early, which lets two models refer to each other.
 */
export type Target = () => void;

export interface BelongsToOptions<R extends boolean> extends MappingOptions {
  /** A record that refers to no other record is invalid. */
  required?: R;
  /** No two records may refer to the same record. Add a unique index too. */
  unique?: boolean;
}

export class BelongsTo<T extends Target = Target, R extends boolean = boolean> {
  readonly kind = 'belongsTo';
  readonly target: T;
  readonly options: BelongsToOptions<R>;

  constructor(target: T, options: BelongsToOptions<R>) {
    assertKeys('belongsTo()', options, ['required', 'unique', ...MAPPING_OPTIONS]);
    this.target = target;
    this.options = options;
  }
}

export interface HasManyOptions {
  /**
   * The foreign key column in the other model. You only need it if that model has more than one
   * `belongsTo` for this one.
   */
  foreignKey?: string;
  /**
   * Destroys the associated records with their owner. Without it, an owner that still has any
   * cannot be destroyed.
   */
  dependent?: 'destroy';
  /**
   * The order of the records: `'position'`, `['created_at', 'desc']`, or a list of those. Ties are
   * sorted by id. A `hasOne` holds the first.
   */
  order?: Order;
}

export interface InsideOption<Inside extends boolean> {
  /**
   * Makes the records rows inside this one: they are assigned, validated, saved and destroyed with
   * it. Their order is kept in their integer field `position`, or in the one that `order` names.
   */
  inside?: Inside;
}

export class HasMany<T extends Target = Target, Inside extends boolean = boolean> {
  readonly kind = 'hasMany';
  readonly target: T;
  readonly options: HasManyOptions & InsideOption<Inside>;
  /** @internal */
  readonly orders: Orders;

  constructor(target: T, options: HasManyOptions & InsideOption<Inside>) {
    assertKeys('hasMany()', options, ['foreignKey', 'dependent', 'order', 'inside']);
    this.target = target;
    this.options = options.inside
      ? { order: 'position', ...options, dependent: 'destroy' }
      : options;
    this.orders = parseOrder('hasMany()', this.options.order);
  }
}

/**
 * Declares a reference to a record of another model. A field named `author` uses the foreign key
 * column `author_id`. You can always read the id. To read the record, load it first with `preload`
 * or `load`.
 *
 * @example
 * ```ts
 * class Review extends model('reviews', { author: belongsTo(() => User, { required: true }) }) {}
 *
 * const review = await Review.preload('author').find(1);
 * console.log(review.author_id, review.author.email);
 * ```
 */
export function belongsTo<T extends Target, const R extends boolean = false>(
  target: T,
  options: BelongsToOptions<R> = {},
): BelongsTo<T, NoInfer<R>> {
  return new BelongsTo(target, options);
}

/**
 * Declares a one-to-many association: the records of another model that have a `belongsTo` for this
 * one. Load them with `preload` or `load` before you read them.
 *
 * @example
 * ```ts
 * class Album extends model('albums', { songs: hasMany(() => Song, { dependent: 'destroy' }) }) {}
 * class Song extends model('songs', { album: belongsTo(() => Album) }) {}
 *
 * const { songs } = await Album.preload('songs').find(1);
 * ```
 */
export function hasMany<T extends Target, const Inside extends boolean = false>(
  target: T,
  options: HasManyOptions & InsideOption<Inside> = {},
): HasMany<T, NoInfer<Inside>> {
  return new HasMany(target, options);
}

export class HasOne<T extends Target = Target> {
  readonly kind = 'hasOne';
  readonly target: T;
  readonly options: HasManyOptions;
  /** @internal */
  readonly orders: Orders;

  constructor(target: T, options: HasManyOptions) {
    assertKeys('hasOne()', options, ['foreignKey', 'dependent', 'order']);
    this.orders = parseOrder('hasOne()', options.order);
    this.target = target;
    this.options = options;
  }
}

/**
 * Declares a one-to-one association: the record of another model that has a `belongsTo` for this
 * one, or null. Load it with `preload` or `load` before you read it.
 *
 * @example
 * ```ts
 * class Member extends model('members', { profile: hasOne(() => Profile) }) {}
 * class Profile extends model('profiles', { member: belongsTo(() => Member, { unique: true }) }) {}
 *
 * const { profile } = await Member.preload('profile').find(1);
 * ```
 */
export function hasOne<T extends Target>(target: T, options: HasManyOptions = {}): HasOne<T> {
  return new HasOne(target, options);
}

export interface ManyToManyOptions {
  /** A join table, or a model that belongs to both. */
  through: string | Target;
  /** Its column for this model, and that for the other. */
  keys: readonly [own: string, other: string];
  /** The join table's own names for those two, where they differ. */
  columns?: readonly [own: string, other: string];
  /** The other model has the links as a field of its own. Its rules decide on them, and its forms edit them. */
  inverse?: true;
  order?: Order;
}

/** @internal */
export class ManyToMany<
  T extends Target = Target,
  O extends ManyToManyOptions = ManyToManyOptions,
> {
  readonly kind = 'manyToMany';
  readonly target: T;
  readonly options: O;
  readonly orders: Orders;

  constructor(target: T, options: O) {
    assertKeys('manyToMany()', options, ['through', 'keys', 'columns', 'inverse', 'order']);
    this.orders = parseOrder('manyToMany()', options.order);
    if (!options.through || options.keys?.length !== 2)
      throw new SetupError(
        "manyToMany() needs options such as { through: 'posts_tags', keys: ['post_id', 'tag_id'] }.",
      );
    this.target = target;
    this.options = options;
  }

  /** `tag_ids` */
  get idsName(): string {
    return `${this.options.keys[1]}s`;
  }
}

/**
 * Declares a many-to-many association through a join table. A field `tags` whose second key is
 * `tag_id` also adds the property `tag_ids`. Assign either one and save, or use `addLinks` and
 * `removeLinks`.
 *
 * @example
 * ```ts
 * class Photo extends model('photos', {
 *   tags: manyToMany(() => Tag, { through: 'photos_tags', keys: ['photo_id', 'tag_id'] }),
 * }) {}
 *
 * await Photo.create({ tags: [tag] });
 * ```
 */
export function manyToMany<
  T extends Target,
  const Through extends string | Target,
  const Keys extends readonly [string, string],
  const Inverse extends true | undefined = undefined,
>(
  target: T,
  options: {
    /**
     * The name of the join table, or a function that returns a model which belongs to both sides.
     */
    through: Through;
    /** The join table's foreign key for this model, then the one for the other model. */
    keys: Keys;
    /** The names of those two columns in the database, if they differ from `keys`. */
    columns?: readonly [string, string];
    /**
     * Marks the second side of an association that the other model declares too. That model's
     * access rules apply to the links, and its forms edit them.
     */
    inverse?: Inverse;
    /**
     * The order of the records: `'position'`, `['created_at', 'desc']`, or a list of those. Ties are
     * sorted by id.
     */
    order?: Order;
  },
): ManyToMany<
  T,
  { through: Through; keys: Keys } & (NoInfer<Inverse> extends true ? { inverse: true } : unknown)
>;
export function manyToMany(target: Target, options: ManyToManyOptions): ManyToMany {
  return new ManyToMany(target, options);
}

export type Association = BelongsTo | HasMany | HasOne | ManyToMany;
