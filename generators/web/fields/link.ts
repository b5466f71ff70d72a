import { posix } from 'node:path';
import type { ManifestGenerator } from '../../base/manifest-generator.ts';
import type { Manifest } from '../../core/actions/manifest.ts';
import { decode } from '../../core/ledger/format.ts';
import type { Import } from '../../core/syntax/imports.ts';
import { camelize, humanize, singular } from '../../core/words/inflection.ts';
import { Refusal } from '../../core/words/refusal.ts';
import { isReservedTable, LONGEST_TABLE } from '../../layout/reserved.ts';
import { callCode, fromRuntime } from '../code.ts';
import {
  type AppModel,
  FIRST_UUID,
  firstId,
  fixtureLabels,
  modelFile,
  modelImport,
  unitTestFile,
} from '../models/models.ts';
import { needRuntime } from '../runtime.ts';
import { type Column, columnName } from '../schema/columns.ts';
import { readTable } from '../schema/schema.ts';
import type { Step } from '../schema/steps.ts';
import { type Association, parseAssociation, readAssociations } from './associations.ts';
import { type Attribute, formatAttribute } from './attributes.ts';
import { resolveTarget } from './field.ts';
import { type Inverses, ownName } from './inverses.ts';

export const LINK_TESTS = { call: 'describe' };

/** A table of two references, each pair at most once. Its unique index serves the first column. */
export function joinTableStep(
  table: string,
  ends: readonly { name: string; table: string }[],
  more: readonly Column[] = [],
): Step {
  const references = ends.map(
    (end, position): Column => ({
      ...end,
      type: 'references',
      options: { required: true, index: position > 0, onDelete: 'cascade' },
    }),
  );
  return {
    kind: 'createTable',
    table,
    columns: [...references, ...more],
    indexes: [{ columns: references.map(columnName), unique: true }],
  };
}

export function linkTestTitle(name: string): string {
  return `it('keeps its ${humanize(name).toLowerCase()}'`;
}

/** The association as the run that is being updated wrote it. */
function writtenBefore(
  { replays }: ManifestGenerator,
  owner: AppModel,
  name: string,
): Association | undefined {
  const declaration = new RegExp(`\\b${name}: manyToMany\\([^}]*`);
  for (const effect of replays?.actions ?? [])
    if (effect.kind === 'file' && effect.path === modelFile(owner))
      return parseAssociation(declaration.exec(decode(effect.written).toString())?.[0] ?? '');
  return undefined;
}

/** `tags:many`, and the code that stands for it on both sides. */
export class Link {
  readonly name: string;
  readonly target: AppModel;
  readonly table: string;
  readonly #owner: AppModel;
  readonly #generator: ManifestGenerator;
  /** The references of the join table: the owner's, then the target's. */
  readonly #ends: [string, string];
  /** It is named after its model, as `tags` is and `reviewers` is not. */
  readonly #isPlain: boolean;

  constructor(attribute: Attribute, owner: AppModel, generator: ManifestGenerator) {
    needRuntime(generator, '0.1.0', 'manyToMany');
    this.name = attribute.name;
    this.target = resolveTarget(attribute, owner, generator);
    this.#owner = owner;
    this.#generator = generator;
    const isNamesake = this.name === posix.basename(this.target.pluralPath);
    const other = isNamesake ? ownName(this.target) : singular(this.name);
    const own = owner.filePath.replaceAll('/', '_');
    this.#isPlain = isNamesake && this.target.table !== owner.table;
    // The other model's table may have been renamed since. Other names would then leave the links behind.
    const written = writtenBefore(generator, owner, this.name);
    const [first = other === own ? `owning_${own}` : own, second = other] =
      written?.keys.map((key) => key.replace(/_id$/, '')) ?? [];
    this.#ends = [first, second];
    this.table =
      written?.through ??
      (this.#isPlain
        ? [owner.table, this.target.table].sort().join('_')
        : `${owner.table}_${this.name}`);
    if (this.table.length > LONGEST_TABLE || isReservedTable(this.table))
      throw new Refusal(
        `${formatAttribute(attribute)} needs the table ${this.table}, which is reserved or longer than ${LONGEST_TABLE} characters. Choose a shorter name.`,
      );
  }

  /** Whether a model's file has it just so. */
  isDeclaredAs({ name, through, keys }: Association): boolean {
    return (
      name === this.name &&
      through === this.table &&
      keys.join() === this.#ends.map((end) => `${end}_id`).join()
    );
  }

  get idsName(): string {
    return `${this.#ends[1]}_ids`;
  }

  get needs(): string[] {
    return this.target.table === this.#owner.table ? [] : [modelFile(this.target)];
  }

  get imports(): Import[] {
    return [...fromRuntime('manyToMany'), ...this.needs.map(() => modelImport(this.target))];
  }

  get declaration(): string {
    return this.#code(this.name, this.target, this.#ends);
  }

  /** Nothing, if one of the migrations that `counts` has made the table. */
  step(counts: (path: string) => boolean): Step | undefined {
    const { tree } = this.#generator.project;
    const built = readTable(tree, this.table, counts);
    const ends = [this.#owner, this.target].map(({ table }, index) => ({
      name: this.#ends[index] ?? '',
      table,
    }));
    if (!built) return joinTableStep(this.table, ends);
    const fits =
      ends.every(({ name, table }) => built.column(name)?.table === table) &&
      built.columns.size === 2;
    if (fits) return undefined;
    throw new Refusal(
      `${this.name}:many needs the table ${this.table}, but ${built.touches[0]?.path} already creates a different table of that name. Choose another name, or write the manyToMany by hand.`,
    );
  }

  addInverse(m: Manifest, inverses: Inverses): void {
    const [owner, { tree }] = [this.#owner, this.#generator.project];
    const mirrors = ({ through, keys }: { through: string | undefined; keys: string[] }): boolean =>
      through === this.table && keys[0] === `${this.#ends[1]}_id`;
    const earlier = inverses.earlier(this.target, mirrors);
    if (!earlier && readAssociations(tree, this.target).some(mirrors)) return;
    const plural = posix.basename(owner.pluralPath);
    inverses.insert(m, this.target, earlier, () => {
      const name = inverses.freeName(this.target, [
        ...(this.#isPlain ? [plural, owner.table] : []),
        `${plural}_as_${this.#ends[1]}`,
      ]);
      return name && this.#code(name, owner, this.#ends.toReversed(), true);
    });
  }

  /** For a unit test that has the owner's fixtures. */
  addTest(m: Manifest): void {
    const owner = this.#owner;
    const hasTargets =
      this.needs.length === 0 ||
      fixtureLabels(this.#generator.project.tree, this.target).length > 0;
    if (!this.#generator.remember(`test of ${this.name}`, () => (hasTargets ? ['yes'] : []))[0])
      return;
    const fixtures = `${camelize(ownName(owner))}Fixtures`;
    const isOwnUuid = this.needs.length === 0 && this.#generator.flags.primaryKey?.value === 'uuid';
    const first = isOwnUuid ? FIRST_UUID : firstId(this.#generator.project.tree, this.target);
    const ids = first === '1' ? '[1]' : `['${first}']`;
    const lines = [
      `${linkTestTitle(this.name)}, async () => {`,
      `  const record = await ${fixtures}.find('one');`,
      `  await record.update({ ${this.idsName}: ${ids} });`,
      '',
      `  assert.deepEqual((await ${owner.className}.preload('${this.name}').find(record.id)).${this.idsName}, ${ids});`,
      '});',
    ];
    m.insert(unitTestFile(owner), LINK_TESTS, lines.join('\n'), { optional: true });
  }

  #code(name: string, other: AppModel, ends: readonly string[], inverse?: true): string {
    return `${name}: ${callCode('manyToMany', [`() => ${other.className}`], { through: this.table, keys: ends.map((end) => `${end}_id`), inverse })}`;
  }
}
