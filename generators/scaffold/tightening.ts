import { hadArguments } from '../core/ledger/ledger.ts';
import { listed } from '../core/words/refusal.ts';
import type { Access } from '../web/access/flags.ts';
import { earlierAccess } from './access.ts';
import type { Scaffolder } from './flags.ts';
import { chosenTools } from './list-tools.ts';
import { controllerOf, type Guard } from './protection.ts';
import type { Subject } from './subject.ts';

function warnOfOpenChildren({ project: { tree }, session }: Scaffolder, { model }: Subject): void {
  const open = tree.files('app/controllers').filter((path) => {
    const text = tree.text(path) ?? '';
    return (
      new RegExp(`\\bparent: ${model.className}\\b`).test(text) && !text.includes('filtersOf(')
    );
  });
  if (open.length > 0)
    session.report.warnings.add(
      `These are nested under ${model.className}, and do not run its filters. Run their scaffolds again, with --parent=${model.className}:${listed(open)}`,
    );
}

/** Whether the run only protects or extends a scaffold that is there. Its controller then gets that, and keeps the rest. */
export function keepsController(
  generator: Scaffolder,
  subject: Subject,
  access: Access,
  guard: Guard | undefined,
): boolean {
  const {
    replays,
    runFlags,
    flags,
    args,
    feature,
    project: { tree, ledger },
  } = generator;
  if (replays) return replays.memory?.kept !== undefined;
  const [last, text] = [
    ledger.runsOf(feature).at(-1),
    tree.text(controllerOf(subject.model, flags.api.value).file),
  ];
  if (!last || text === undefined) return false;
  const isTighter =
    earlierAccess(generator) !== access ||
    subject.owner?.by === 'migration' ||
    (!!guard && !text.includes('filtersOf('));
  if (isTighter) warnOfOpenChildren(generator, subject);
  const setsOptions = [flags.perPage, flags.search, flags.filters, flags.columns].some(
    ({ given }) => given,
  );
  const repeats = last.memory?.kept !== undefined && hadArguments(last, args) && !setsOptions;
  const addsTool =
    !setsOptions && chosenTools(generator).some((name) => !text.includes(`#railsish/${name}`));
  return (
    !runFlags.force.value &&
    (isTighter || repeats || addsTool) &&
    generator.remember('kept', () => ['yes']).length > 0
  );
}
