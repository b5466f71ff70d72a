import type { ManifestGenerator } from '../../base/manifest-generator.ts';
import type { Manifest } from '../../core/actions/manifest.ts';
import type { Place } from '../../core/syntax/places.ts';
import type { Tree } from '../../core/tree/tree.ts';
import { flag } from '../../core/words/flags.ts';
import { classify } from '../../core/words/inflection.ts';
import { literal } from '../../core/words/literal.ts';
import { Refusal } from '../../core/words/refusal.ts';
import { defersToApp } from '../deferral.ts';
import { type Attribute, columnOf } from '../fields/attributes.ts';
import { type AppModel, findModel, modelFile, readModels, signsIn } from '../models/models.ts';
import { needRuntime } from '../runtime.ts';
import { type Index, withOptions } from '../schema/columns.ts';
import type { Step } from '../schema/steps.ts';
import { mayHaveRowRules } from './row-rules.ts';
import { teamModel } from './teams.ts';

// Records that are private to a user: their own owner, or the owner of what they belong to.

export const ROLES = 'app/models/concerns/roles.ts';
export const ADMINISTRATORS_RULE = 'this.letSee((user) => user.admin);';

export function ownerFlags() {
  return {
    owner: flag.word(
      'REFERENCE',
      'Make each record private to this user or team, or as private as this parent record',
    ),
    author: flag.word('REFERENCE', 'Let everyone read each record, but only this user change it'),
    within: flag.word(
      'REFERENCE',
      'With --author: limit reading to those who can see this parent record',
    ),
  };
}

/** What `ownerFlags` ask for. */
export interface OwnerChoice {
  /** The reference to the owner. */
  name: string;
  flag: 'owner' | 'author';
  within: string | undefined;
}

export function chosenOwner({
  owner,
  author,
  within,
}: ReturnType<typeof ownerFlags>): OwnerChoice | undefined {
  if (owner.value && author.value)
    throw new Refusal(
      '--owner makes records private, and --author lets everyone read them. Use only one of the two.',
    );
  if (within.value && !author.value)
    throw new Refusal('--within only works with --author. Add --author, or leave out --within.');
  const name = owner.value || author.value;
  return name ? { name, flag: author.value ? 'author' : 'owner', within: within.value } : undefined;
}

/** The rule that lets everyone read an author's records, or all who see the record that they are `within`. */
export function readersRule(within?: { name: string; className: string }): string {
  const rows = within ? `({ ${within.name}: ${within.className}.query().visible() })` : 'true';
  return `this.letSee(() => ${rows}, { visitors: true });`;
}

/** The options of `useApp` for a test that has to get at records which rules or a team would keep from it. */
export function appOptions(isRuled: boolean, isInTeam: boolean): string {
  if (isInTeam) return "{ unrestricted: true, tenant: 'one' }";
  return isRuled ? '{ unrestricted: true }' : '';
}

export function staticOf({ className }: AppModel): Place {
  return { class: className, part: 'static' };
}

export function userModel(tree: Tree): AppModel | undefined {
  return readModels(tree).find((model) => signsIn(tree, model));
}

export function addInheritance(m: Manifest, model: AppModel, reference: string): void {
  m.insert(modelFile(model), staticOf(model), `this.inheritRowRules(${literal(reference)});`);
}

/** A `:uniq` of a private record holds for each owner. Among all, it would tell one user what another has. */
export function perOwner(attribute: Attribute, owner: string | undefined): Attribute {
  return owner && attribute.index === 'uniq' && attribute.name !== owner
    ? { ...attribute, index: undefined, uniqueFor: owner }
    : attribute;
}

export function indexPerOwner(attribute: Attribute, owner: string): Index {
  const column = columnOf(attribute);
  return {
    columns: [`${owner}_id`, column],
    unique: true,
    ignoreCase: attribute.ignoreCase ? [column] : [],
  };
}

/** An owner's page in the order of its ids. With the reference's index alone, PostgreSQL may walk everyone's rows for it. */
export function listIndex({ name, index }: Attribute, isTeam = false): Index[] {
  // A team's is unique, because the foreign keys that keep references within the team need that.
  return index === 'uniq' ? [] : [{ columns: [`${name}_id`, 'id'], unique: isTeam }];
}

/** The step for a table's new columns, with the indexes that their owner calls for. */
export function withOwnerIndexes(
  step: Step,
  attributes: readonly Attribute[],
  owner: string | undefined,
  isTeam: boolean,
): Step {
  if (!('columns' in step)) return step;
  const listed = attributes
    .filter(({ name }) => name === owner)
    .flatMap((each) => listIndex(each, isTeam));
  const uniques = attributes.flatMap((each) =>
    each.uniqueFor ? indexPerOwner(each, each.uniqueFor) : [],
  );
  const columns = step.columns.map((column) =>
    column.name === owner && listed.length > 0 ? withOptions(column, { index: false }) : column,
  );
  return { ...step, columns, indexes: [...listed, ...uniques] };
}

export function addUniqueTogether(m: Manifest, model: AppModel, names: readonly string[]): void {
  m.insert(
    modelFile(model),
    staticOf(model),
    `this.uniqueTogether(${names.map(literal).join(', ')});`,
  );
}

export function addUniquePerOwner(
  m: Manifest,
  model: AppModel,
  attributes: readonly Attribute[],
): void {
  for (const { name, uniqueFor } of attributes)
    if (uniqueFor) addUniqueTogether(m, model, [uniqueFor, name]);
}

/** `--owner=user` or `--author=user`, and the rules that stand for it. */
export class Ownership {
  readonly name: string;
  /** Whether the records belong to a team, and not to a user. */
  readonly isTeam: boolean;
  readonly #model: AppModel;
  readonly #target: AppModel;
  readonly #generator: ManifestGenerator;
  readonly #isDirect: boolean;
  readonly #readersRule: string | undefined;

  constructor(
    { name, flag: given, within }: OwnerChoice,
    attributes: readonly Attribute[],
    model: AppModel,
    generator: ManifestGenerator,
  ) {
    const { tree } = generator.project;
    const targetOf = (field: string, flagName: string): AppModel => {
      const reference = attributes.find(
        (each) => each.name === field && each.type === 'references',
      );
      const found = reference && findModel(tree, reference.target ?? field, model);
      if (found && (flagName === 'owner' || found.table !== model.table)) return found;
      if (reference && !found)
        throw new Refusal(
          `--${flagName} names ${field}, but the app has no model ${reference.target ?? classify(field)}. Use the name of a model that it has.`,
        );
      throw new Refusal(
        `--${flagName} names ${field}, which is not a reference from ${model.className} to another model. Add the attribute ${field}:references!`,
      );
    };
    const target = targetOf(name, given);
    this.#isDirect = signsIn(tree, target);
    const team = teamModel(tree);
    this.isTeam = given === 'owner' && target.table === team?.table;
    if (this.isTeam && name !== team?.name)
      throw new Refusal(
        `The reference to a record's ${target.className} has to be named ${team?.name}. Use ${team?.name}:references! --owner=${team?.name}`,
      );
    if (given === 'author' && !this.#isDirect)
      throw new Refusal(
        `--author names ${name}, but ${target.className} is not the model that users sign in with. If the app has no sign-in yet, first run: ${generator.commandFor('basic-auth')}`,
      );
    const parent = within ? { ...targetOf(within, 'within'), name: within } : undefined;
    this.#readersRule = given === 'author' ? readersRule(parent) : undefined;
    if (
      target.table === model.table ||
      !(this.#isDirect || generator.replays || mayHaveRowRules(tree, target))
    )
      throw new Refusal(
        `--owner names ${name}, but ${target.className} is neither the model that users sign in with nor another model with row rules. If the app has no sign-in yet, first run: ${generator.commandFor('basic-auth')}`,
      );
    needRuntime(generator, '0.1.0', 'mayUse');
    this.name = name;
    this.#model = model;
    this.#target = target;
    this.#generator = generator;
  }

  addRules(m: Manifest): void {
    const [{ name }, { className }, generator] = [this, this.#target, this.#generator];
    if (this.isTeam) {
      m.insert(modelFile(this.#model), staticOf(this.#model), `this.belongsToTenant('${name}');`);
      return;
    }
    if (!this.#isDirect && defersToApp(generator)) {
      addInheritance(m, this.#model, name);
      return;
    }
    const [hasAdministrators] = generator.remember('administrators', () =>
      this.#isDirect && generator.project.tree.exists(ROLES) ? ['yes'] : [],
    );
    const rules = this.#isDirect
      ? [
          `this.assignCurrentUser('${name}');`,
          ...(this.#readersRule ? [this.#readersRule] : []),
          `this.letSee((user) => ({ ${name}_id: user.id }));`,
          ...(hasAdministrators ? [ADMINISTRATORS_RULE] : []),
        ]
      : [
          `this.letSee(() => ({ ${name}: ${className}.query().visible() }), { visitors: true });`,
          `this.letChange(() => ({ ${name}: ${className}.query().changeable() }));`,
        ];
    for (const code of rules) m.insert(modelFile(this.#model), staticOf(this.#model), code);
    if (hasAdministrators) m.needs(ROLES);
  }

  /** Says what destroying an owner does. `isDependent` is whether its association has `dependent: 'destroy'`. */
  explainOwnerDestroy(isDependent: boolean): void {
    const [owner, own] = [this.#target.className, this.#model.className];
    this.#generator.notice(
      isDependent
        ? `Each ${own} is destroyed with its ${owner}. To block the destroy instead, remove the dependent option in ${modelFile(this.#target)}.`
        : `No ${owner} can be destroyed while it has any ${own}. To destroy them together, set dependent: 'destroy' on the association in ${modelFile(this.#target)}.`,
    );
  }
}
