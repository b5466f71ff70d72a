import { create as createStore } from 'mem-fs';
import { create as createEditor } from 'mem-fs-editor';
import { hasLocales, LOCALES_CONFIGURATION, type LocaleUpkeep } from '../base/locale-upkeep.ts';
import type { Stage } from '../core/actions/run.ts';
import type { RunRecord } from '../core/ledger/format.ts';
import { dependsOn, Ledger } from '../core/ledger/ledger.ts';
import type { Project } from '../core/session/session.ts';
import { Tree } from '../core/tree/tree.ts';
import { Refusal } from '../core/words/refusal.ts';
import { conversionFor } from './code/conversion.ts';
import { spellOutLostModels } from './code/lost-models.ts';
import { removeMessages } from './code/removing.ts';
import { isAsGenerated, readDefault, setDefault } from './configuration.ts';
import { ENGLISH, localePath } from './tags.ts';
import { refreshLocaleFiles, uneditedLocaleFiles } from './texts/refreshing.ts';

const GENERATOR = 'railsish:locale';
const SHARED = { generator: GENERATOR, name: ENGLISH };

/** The project as it was before this command. */
function onDisk({ root }: Tree): Project {
  const tree = new Tree(root, createEditor(createStore()));
  return { tree, ledger: new Ledger(tree) };
}

function isLocale({ generator }: RunRecord): boolean {
  return generator === GENERATOR;
}

/** The app would not start with a default that it has no file for. The previous default takes over. */
function replaceLostDefault(stage: Stage, before: Project): void {
  const isIn = ({ ledger }: Project, name: string): boolean =>
    ledger.runsOf({ generator: GENERATOR, name }).length > 0;
  const code = readDefault(stage)?.code;
  if (!code || !isIn(before, code) || isIn(stage, code)) return;
  const previous = stage.ledger.runs.findLast(
    (run) =>
      isLocale(run) && run.options.default === true && stage.tree.exists(localePath(run.name)),
  );
  setDefault(stage, previous?.name ?? ENGLISH);
}

/** An edited config/locales.ts would be kept without the part that it imports, and English texts would be lost. */
function beforeDestroy(runs: readonly RunRecord[], stage: Stage): void {
  const { ledger, tree, session } = stage;
  const shared = ledger.runsOf(SHARED);
  const isNeeded = ledger.runs.some((run) => !runs.includes(run) && dependsOn(run, SHARED));
  if (stage.collision === 'force' || isNeeded || !runs.some(isLocale)) return;
  const [edited] = [LOCALES_CONFIGURATION, localePath(ENGLISH)].filter(
    (path) => tree.exists(path) && !stage.upkept?.has(path),
  );
  if (!edited) return;
  const command = `${session.spelling('destroy')} locale en --force`;
  if (shared.some((run) => runs.includes(run))) {
    if (edited !== LOCALES_CONFIGURATION) return;
    throw new Refusal(
      `${edited} has your edits, and the app would not start with that file left over. Undo your edits, or remove the file with them: ${command}`,
    );
  }
  const brought = shared.filter(({ role }) => role === 'dependency');
  for (const run of brought) ledger.amend(run, { role: 'component' });
  if (brought.length > 0)
    session.report.notices.add(
      `The locale en stays, because ${edited} has your edits. To remove it too, run: ${command}`,
    );
}

export const upkeep: LocaleUpkeep = {
  conversionFor: (generator, project) =>
    hasLocales(project.tree) ? conversionFor(generator, project) : undefined,
  beforeDestroy,

  unedited: (stage) =>
    new Set([
      ...uneditedLocaleFiles(stage),
      ...(isAsGenerated(stage) ? [LOCALES_CONFIGURATION] : []),
    ]),

  finish(stage) {
    if (!hasLocales(stage.tree)) return removeMessages(stage);
    const before = onDisk(stage.tree);
    replaceLostDefault(stage, before);
    spellOutLostModels(stage, before);
    refreshLocaleFiles(stage, before);
  },
};
