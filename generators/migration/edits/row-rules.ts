import type { Manifest } from '../../core/actions/manifest.ts';
import { listed, Refusal } from '../../core/words/refusal.ts';
import { appOptions, staticOf } from '../../web/access/ownership.ts';
import { directOwnerOf, mayHaveRowRules, rowRulesNaming } from '../../web/access/row-rules.ts';
import { teamKeyOf } from '../../web/access/teams.ts';
import { type AppModel, modelFile, unitTestFile } from '../../web/models/models.ts';
import type { Column } from '../../web/schema/columns.ts';
import type { Subject } from '../plan.ts';

// What a migration has to do with a model's row rules.

const ROW_RULE = /^this\.(letSee|letChange|assignCurrentUser|inheritRowRules)\(/;

/** A unit test has no user, so it would see none of the records. */
export function unrestrictTests(m: Manifest, model: AppModel, isInTeam = false): void {
  const before = isInTeam ? /^useApp\((\{ unrestricted: true \})?\);?$/ : /^useApp\(\);?$/;
  m.rewrite(
    unitTestFile(model),
    { call: 'describe' },
    ({ code }) => (before.test(code) ? `useApp(${appOptions(true, isInTeam)});` : undefined),
    { optional: true },
  );
}

const READERS_RULE =
  /^this\.letSee\(\s*\(\)\s*=>\s*(true|\(\{\s*\w+: \w+\.query\(\)\.visible\(\),?\s*\}\)),\s*\{\s*visitors: true,?\s*\},?\s*\);?$/;

/** Takes out the rule by which `--author` lets everyone read. A rule for visitors that the user wrote is theirs to remove. */
export function removeReadersRule(m: Manifest, model: AppModel): void {
  m.rewrite(modelFile(model), staticOf(model), ({ code }) => {
    if (READERS_RULE.test(code)) return '';
    if (!/^this\.letSee\(.*\bvisitors\b/s.test(code)) return undefined;
    throw new Refusal(
      `${modelFile(model)} has a letSee rule of your own for visitors, so its records would not be private. Remove that rule first.`,
    );
  });
}

/** For a model that comes to refer to `target`. */
export function followRowRules(
  m: Manifest,
  { tree, model, generator, newTeam }: Subject,
  target: AppModel,
): void {
  // The tests of a team's records log in and are unrestricted anyway.
  if (!model || newTeam || teamKeyOf(tree, model)) return;
  if (!mayHaveRowRules(tree, target)) return;
  unrestrictTests(m, model);
  if (
    !mayHaveRowRules(tree, model) &&
    tree.exists(`test/functional/${model.pluralPath}_controller_test.ts`)
  )
    generator.notice(
      `Not everyone can see a ${target.className}. Run the scaffold generator for ${model.className} again, so that its tests log in.`,
    );
}

/** As a key of the rule's own conditions, or as the reference that is its argument. */
function naming(name: string): RegExp {
  return new RegExp(
    `(?<=(?:assignCurrentUser|inheritRowRules)\\(['"])${name}\\b|(?<=^[^{]*=>\\s*\\(\\{[^{}]*)\\b${name}(?=(_id)?:)`,
    'g',
  );
}

export function renameInRowRules(
  m: Manifest,
  { tree }: Subject,
  model: AppModel,
  from: Column,
  to: Column,
): void {
  if (from.name === teamKeyOf(tree, model))
    throw new Refusal(
      `${from.name} cannot be renamed: belongsToTenant() in ${modelFile(model)} needs a reference of that name.`,
    );
  m.rewrite(modelFile(model), staticOf(model), ({ code }) =>
    ROW_RULE.test(code) ? code.replace(naming(from.name), to.name) : undefined,
  );
  // The scaffolds' tests name the owner's column.
  const key = new RegExp(`\\b${from.name}_id\\b`, 'g');
  for (const folder of from.name === directOwnerOf(tree, model) ? ['', 'api/'] : [])
    m.rewrite(
      `test/functional/${folder}${model.pluralPath}_controller_test.ts`,
      { call: 'describe' },
      ({ code }) => code.replace(key, `${to.name}_id`),
      { optional: true },
    );
}

/** Taking such a rule out along with its field would open the records. */
export function refuseRuledField({ tree }: Subject, model: AppModel, { name }: Column): void {
  const rules = rowRulesNaming(tree, model, name);
  if (rules.length > 0)
    throw new Refusal(
      `The row rules of ${model.className} use ${name}:${listed(rules)}\nChange them first.`,
    );
}
