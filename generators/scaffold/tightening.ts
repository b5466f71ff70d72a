import type { Manifest } from '../core/actions/manifest.ts';
import { hadArguments } from '../core/ledger/ledger.ts';
import { listed } from '../core/words/refusal.ts';
import { type AppController, ownFilters, scaffoldsOf } from '../web/access/filters.ts';
import type { Access } from '../web/access/flags.ts';
import { earlierAccess, filterFor } from './access.ts';
import type { Scaffolder } from './flags.ts';
import { chosenTools } from './list-tools.ts';
import { controllerOf, type Guard } from './protection.ts';
import type { Subject } from './subject.ts';

function tellOfChildren(generator: Scaffolder, { model }: Subject): void {
  const { tree } = generator.project;
  const children = scaffoldsOf(tree, model, 'parent');
  const open = children.filter((child) => !ownFilters(tree, child).includes('filtersOf'));
  const closed = children.filter((child) => !open.includes(child));
  const again = `Run their scaffolds again, with --parent=${model.className}`;
  if (open.length > 0)
    generator.session.report.warnings.add(
      `These controllers are nested under ${model.className}, and do not run its filters. ${again}:${listed(open.map(({ file }) => file))}`,
    );
  if (closed.length > 0)
    generator.notice(
      `These controllers are nested under ${model.className}, and run its filters too. ${again}, to update their tests:${listed(closed.map(({ file }) => file))}`,
    );
}

/** The filter that lets visitors read gives way to a stricter one, so that the controller does not say two things. */
export function dropAuthorFilter(
  m: Manifest,
  generator: Scaffolder,
  { name, file }: AppController,
  access: Access,
): void {
  const drops = generator.replays
    ? generator.replays.memory?.['drops filter']
    : earlierAccess(generator) === 'author' && access !== 'author' && access !== 'public';
  if (!drops) return;
  generator.remember('drops filter', () => ['yes']);
  m.rewrite(file, { class: name, part: 'static' }, ({ code }) =>
    code === filterFor('author')?.code ? '' : undefined,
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
  const controller = controllerOf(subject.model, flags.api.value);
  const [last, text] = [ledger.runsOf(feature).at(-1), tree.text(controller.file)];
  if (!last || text === undefined) return false;
  const setsOptions = [flags.perPage, flags.search, flags.filters, flags.columns].some(
    ({ given }) => given,
  );
  const needsGuard = !!guard && (guard.protection !== 'none' || !setsOptions);
  const isTighter =
    earlierAccess(generator) !== access ||
    subject.owner?.by === 'migration' ||
    (needsGuard && !ownFilters(tree, controller).includes('filtersOf')) ||
    (last.memory?.protection?.[0] === 'none' && !!guard && guard.protection !== 'none');
  if (isTighter) tellOfChildren(generator, subject);
  const repeats = last.memory?.kept !== undefined && hadArguments(last, args) && !setsOptions;
  const addsTool =
    !setsOptions && chosenTools(generator).some((name) => !text.includes(`#railsish/${name}`));
  return (
    !runFlags.force.value &&
    (isTighter || repeats || addsTool) &&
    generator.remember('kept', () => ['yes']).length > 0
  );
}
