import { assertKeys, SetupError } from '../../kernel/settings.ts';
import type { Column } from '../fields/column.ts';
import type { Association } from './associations.ts';

/** A reference to one of several models. It has no column: its members are ordinary `belongsTo` fields. */
export class OneOf<Member extends string = string, R extends boolean = boolean> {
  readonly kind = 'oneOf';
  readonly members: readonly Member[];
  readonly options: { required?: R };

  constructor(members: readonly Member[], options: { required?: R }) {
    assertKeys('belongsToOneOf()', options, ['required']);
    if (!Array.isArray(members) || members.length < 2 || new Set(members).size < members.length)
      throw new SetupError(
        "belongsToOneOf() takes the names of two or more different belongsTo fields, such as ['invoice', 'customer'].",
      );
    this.members = members;
    this.options = options;
  }
}

/**
 * Declares a reference to a record of one of several models, which Rails calls a polymorphic
 * association. Each model has a `belongsTo` field and a foreign key of its own, and only one of
 * them may be set. With `required`, one has to be.
 *
 * Reading the field gives the record that is set, and assigning it clears the others. `preload`,
 * `where` and the access rules take its name too. `schema.setOneOf` adds the database's check.
 *
 * @example
 * ```ts
 * class Flag extends model('flags', {
 *   post: belongsTo(() => Post),
 *   user: belongsTo(() => User),
 *   subject: belongsToOneOf(['post', 'user'], { required: true }),
 * }) {}
 *
 * await Flag.create({ subject: post });
 * const { subject } = await Flag.preload('subject').find(1); // a Post or a User
 * ```
 */
export function belongsToOneOf<const Member extends string, const R extends boolean = false>(
  members: readonly Member[],
  options: {
    /** A record that refers to none of them is invalid. */
    required?: R;
  } = {},
): OneOf<NoInfer<Member>, NoInfer<R>> {
  return new OneOf(members, options);
}

type Plain = Column | Association;

/** Parts a model's `belongsToOneOf` fields from the others, and checks their members. */
export function partOneOfs(
  table: string,
  declared: Record<string, Plain | OneOf>,
): [fields: Record<string, Plain>, oneOfs: Map<string, OneOf>] {
  const [fields, oneOfs]: [Record<string, Plain>, Map<string, OneOf>] = [{}, new Map()];
  for (const [name, field] of Object.entries(declared))
    if (field.kind === 'oneOf') oneOfs.set(name, field);
    else fields[name] = field;
  const taken = new Set<string>();
  for (const [name, { members }] of oneOfs)
    for (const member of members) {
      const field = fields[member];
      const problem =
        field?.kind !== 'belongsTo'
          ? 'is not one of its belongsTo fields. Declare it as one'
          : field.options.required
            ? `is required, so no other could be set. Make ${name} required instead`
            : taken.has(member) && 'is in another belongsToOneOf too. Give each its own fields';
      if (problem)
        throw new SetupError(
          `In the model of ${table}, ${name} names "${member}", which ${problem}.`,
        );
      taken.add(member);
    }
  return [fields, oneOfs];
}

interface Declared {
  oneOfs: ReadonlyMap<string, OneOf>;
}

/** The names, with each `belongsToOneOf` replaced by its members. */
export function withMembers({ oneOfs }: Declared, names: readonly string[]): readonly string[] {
  return oneOfs.size === 0 ? names : names.flatMap((name) => oneOfs.get(name)?.members ?? name);
}

/** The `belongsToOneOf` that a field is a member of, with its name. */
export function oneOfWith({ oneOfs }: Declared, member: string): [string, OneOf] | undefined {
  return [...oneOfs].find(([, { members }]) => members.includes(member));
}

/** The reverse of `withMembers`, for pages. Where a member is missing, such as a scaffold's parent, there is no choice left to show. */
export function withOneOfs(definition: Declared, names: readonly string[]): readonly string[] {
  if (definition.oneOfs.size === 0) return names;
  const grouped = names.flatMap((name) => {
    const [whole, oneOf] = oneOfWith(definition, name) ?? [name];
    return oneOf?.members.some((member) => !names.includes(member)) ? [] : whole;
  });
  return [...new Set(grouped)];
}
