import { assertKeys } from '../kernel/settings.ts';

/**
 * Returns the other model. It is typed as returning nothing because the checker then leaves it
 * alone until the association is used, which lets two models name each other.
 */
export type Target = () => void;

export interface BelongsToOptions<R extends boolean> {
  required?: R;
  unique?: boolean;
}

export class BelongsTo<T extends Target = Target, R extends boolean = boolean> {
  readonly kind = 'belongsTo';
  readonly target: T;
  readonly options: BelongsToOptions<R>;

  constructor(target: T, options: BelongsToOptions<R>) {
    assertKeys('belongsTo()', options, ['required', 'unique']);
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
