import { posix } from 'node:path';
import type { ManifestGenerator } from '../../base/manifest-generator.ts';
import type { Manifest } from '../../core/actions/manifest.ts';
import { isEdit } from '../../core/ledger/format.ts';
import { sameFeature } from '../../core/ledger/ledger.ts';
import type { Tree } from '../../core/tree/tree.ts';
import { flag } from '../../core/words/flags.ts';
import { Refusal } from '../../core/words/refusal.ts';
import { callCode, fromRuntime } from '../code.ts';
import {
  type AppModel,
  FIELDS,
  findModel,
  modelFile,
  modelImport,
  readFields,
} from '../models/models.ts';
import { followIntoTrash } from '../parts/trash.ts';
import { hasRuntime } from '../runtime.ts';
import {
  type Association,
  importProblem,
  parseAssociation,
  readAssociations,
  takenNames,
} from './associations.ts';
import type { Attribute } from './attributes.ts';

// The other side of a reference: `comments: hasMany(() => Comment)` for `post: belongsTo(() => Post)`.

export function dependentFlag() {
  return flag.word('REFERENCE', 'Destroy each record when this parent record is destroyed');
}

/** Refuses a `--dependent` that could have no effect. */
export function assertDependent(
  name: string | undefined,
  attributes: readonly Attribute[],
  skipsInverse: boolean,
): void {
  if (name === undefined) return;
  if (
    !attributes.some(
      (each) => [each.name, each.oneOf?.name].includes(name) && each.type === 'references',
    )
  )
    throw new Refusal(
      `--dependent names ${name}, which is not a reference. Add the attribute ${name}:references.`,
    );
  if (skipsInverse)
    throw new Refusal(
      '--dependent sets an option on the inverse association, so leave out --skip-inverse.',
    );
}

export function ownName({ filePath }: AppModel): string {
  return posix.basename(filePath);
}

function referencesTo(
  tree: Tree,
  child: AppModel,
  target: AppModel,
  attributes: readonly Attribute[],
): string[] {
  return attributes
    .filter(
      (each) =>
        each.type === 'references' &&
        findModel(tree, each.target ?? each.name, child)?.table === target.table,
    )
    .map(({ name }) => name);
}

/** As the runtime reads it: without a `foreignKey` it follows the only reference, or else the one named after its model. */
function follows(
  { kind, target, foreignKey }: Association,
  child: AppModel,
  parent: AppModel,
  name: string,
  all: readonly string[],
): boolean {
  if (kind === 'manyToMany' || target !== child.className) return false;
  return foreignKey
    ? foreignKey === `${name}_id`
    : name === (all.length === 1 ? all[0] : ownName(parent));
}

/** What `parent` has for the reference `name` of `child`, whose fields are `attributes`. */
export function findInverses(
  tree: Tree,
  child: AppModel,
  parent: AppModel,
  name: string,
  attributes: readonly Attribute[],
): Association[] {
  const all = [...new Set([...referencesTo(tree, child, parent, attributes), name])];
  return readAssociations(tree, parent).filter((each) => follows(each, child, parent, name, all));
}

export function inverseCode(
  name: string,
  kind: string,
  child: AppModel,
  parent: AppModel,
  reference: string,
  dependent?: 'destroy',
): string {
  return `${name}: ${callCode(kind, [`() => ${child.className}`], { foreignKey: reference === ownName(parent) ? undefined : `${reference}_id`, dependent })}`;
}

/** Adds inverses for one run, which sees the app as it was before that run. */
export class Inverses {
  readonly #generator: ManifestGenerator;
  readonly #child: AppModel;
  /** All of the child's, with the new ones. */
  readonly #attributes: readonly Attribute[];
  readonly #given = new Set<string>();

  constructor(generator: ManifestGenerator, child: AppModel, attributes: readonly Attribute[]) {
    this.#generator = generator;
    this.#child = child;
    this.#attributes = attributes;
  }

  /** The first of these that `model` does not have yet. */
  freeName(model: AppModel, candidates: readonly string[]): string | undefined {
    const taken = takenNames(this.#generator.project.tree, model);
    const own = model.table === this.#child.table ? this.#attributes.map(({ name }) => name) : [];
    const name = candidates.find(
      (each) =>
        !taken.has(each) && !own.includes(each) && !this.#given.has(`${model.table}.${each}`),
    );
    this.#given.add(`${model.table}.${name}`);
    return name;
  }

  /** What an earlier run of this command put into `model`. It is ours, whatever has become of it. */
  earlier(model: AppModel, test: (association: Association) => boolean): Association | undefined {
    const { project, feature } = this.#generator;
    return project.ledger
      .history(modelFile(model))
      .flatMap(
        ({ run, effect }) =>
          (isEdit(effect) &&
            effect.kind === 'insert' &&
            sameFeature(run, feature) &&
            parseAssociation(effect.code)) ||
          [],
      )
      .find(test);
  }

  /** Puts the code that `make` gives into `model`, or says why that cannot be. */
  insert(
    m: Manifest,
    model: AppModel,
    earlier: Association | undefined,
    make: () => string | undefined,
  ): void {
    const child = this.#child;
    const problem = earlier ? undefined : importProblem(this.#generator.project.tree, model, child);
    const code = earlier?.code ?? (problem ? undefined : make());
    const imports = [
      ...fromRuntime(parseAssociation(code ?? '')?.kind ?? ''),
      ...(model.table === child.table ? [] : [modelImport(child)]),
    ];
    if (code) m.insert(modelFile(model), FIELDS, code, { imports, optional: true });
    else
      this.#generator.notice(
        `${model.className} got no association for ${child.className}: ${problem ?? 'the usual names for it are taken'}. If you need one, add it to ${modelFile(model)} by hand.`,
      );
  }

  add(m: Manifest, reference: Attribute, parent: AppModel, dependent?: 'destroy'): void {
    const {
      replays,
      project: { tree },
    } = this.#generator;
    const [child, { name }] = [this.#child, reference];
    const all = referencesTo(tree, child, parent, this.#attributes);
    const earlier = this.earlier(parent, (each) => follows(each, child, parent, name, []));
    // An update goes by the model as it is now, since migrations and the user may have changed it.
    const now = replays && !earlier ? readFields(tree, child) : this.#attributes;
    if (
      !earlier &&
      (!referencesTo(tree, child, parent, now).includes(name) ||
        findInverses(tree, child, parent, name, now).length > 0)
    )
      return;

    const isOne = reference.index === 'uniq' && hasRuntime(tree, '0.1.0');
    const [short, long] = isOne
      ? [ownName(child), child.filePath.replaceAll('/', '_')]
      : [posix.basename(child.pluralPath), child.table];
    const isSelf = parent.table === child.table;
    const isPlain = !isSelf && (all.length === 1 || name === ownName(parent));
    const candidates = [
      ...(name === 'parent' && isSelf ? [isOne ? 'child' : 'children'] : []),
      ...(isPlain ? [short, long] : []),
      `${short}_as_${name}`,
      `${long}_as_${name}`,
    ];
    if (dependent) followIntoTrash(m, this.#generator, child, parent);
    this.insert(m, parent, earlier, () => {
      const free = this.freeName(parent, candidates);
      return (
        free && inverseCode(free, isOne ? 'hasOne' : 'hasMany', child, parent, name, dependent)
      );
    });
  }
}
