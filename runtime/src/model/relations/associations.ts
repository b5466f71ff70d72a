import { assertKeys, SetupError } from '../../kernel/settings.ts';
import { MAPPING_OPTIONS, type MappingOptions } from '../fields/column.ts';

/**
 * Returns the other model. It is typed as returning nothing because the checker then leaves it
 * alone until the association is used, which lets two models name each other.
 */
export type Target = () => void;

export interface BelongsToOptions<R extends boolean> extends MappingOptions {
  required?: R;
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
  /** The other model's column. Needed only where it belongs to this model more than once. */
  foreignKey?: string;
  /** Destroys them with their owner. Otherwise an owner that has any cannot be destroyed. */
  dependent?: 'destroy';
}

export class HasMany<T extends Target = Target> {
  readonly kind = 'hasMany';
  readonly target: T;
  readonly options: HasManyOptions;

  constructor(target: T, options: HasManyOptions) {
    assertKeys('hasMany()', options, ['foreignKey', 'dependent']);
    this.target = target;
    this.options = options;
  }
}

/** `author: belongsTo(() => User)` gives `author_id`, and `author` once it is loaded. */
export function belongsTo<T extends Target, const R extends boolean = false>(
  target: T,
  options: BelongsToOptions<R> = {},
): BelongsTo<T, NoInfer<R>> {
  return new BelongsTo(target, options);
}

/** `comments: hasMany(() => Comment)` gives `comments` once they are loaded. */
export function hasMany<T extends Target>(target: T, options: HasManyOptions = {}): HasMany<T> {
  return new HasMany(target, options);
}

export class HasOne<T extends Target = Target> {
  readonly kind = 'hasOne';
  readonly target: T;
  readonly options: HasManyOptions;

  constructor(target: T, options: HasManyOptions) {
    assertKeys('hasOne()', options, ['foreignKey', 'dependent']);
    this.target = target;
    this.options = options;
  }
}

/** `profile: hasOne(() => Profile)` gives `profile`, or null, once it is loaded. */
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
}

export class ManyToMany<
  T extends Target = Target,
  O extends ManyToManyOptions = ManyToManyOptions,
> {
  readonly kind = 'manyToMany';
  readonly target: T;
  readonly options: O;

  constructor(target: T, options: O) {
    assertKeys('manyToMany()', options, ['through', 'keys', 'columns', 'inverse']);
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

/** `tags: manyToMany(() => Tag, { through: 'posts_tags', keys: ['post_id', 'tag_id'] })` gives `tags` and `tag_ids`. */
export function manyToMany<
  T extends Target,
  const Through extends string | Target,
  const Keys extends readonly [string, string],
  const Inverse extends true | undefined = undefined,
>(
  target: T,
  options: { through: Through; keys: Keys; columns?: readonly [string, string]; inverse?: Inverse },
): ManyToMany<
  T,
  { through: Through; keys: Keys } & (NoInfer<Inverse> extends true ? { inverse: true } : unknown)
>;
export function manyToMany(target: Target, options: ManyToManyOptions): ManyToMany {
  return new ManyToMany(target, options);
}

export type Association = BelongsTo | HasMany | HasOne | ManyToMany;
