import type { Manifest } from '../core/actions/manifest.ts';
import type { RunRecord } from '../core/ledger/format.ts';
import type { Import } from '../core/syntax/imports.ts';
import { Refusal } from '../core/words/refusal.ts';
import { suggest } from '../core/words/suggestion.ts';
import { ownFilters } from '../web/access/filters.ts';
import { ACCESSES, type Access } from '../web/access/flags.ts';
import { guardFor, LOGIN } from '../web/access/guards.ts';
import { fromApp, fromRuntime } from '../web/code.ts';
import { modelNamed } from '../web/models/models.ts';
import { needRuntime } from '../web/runtime.ts';
import type { Scaffolder } from './flags.ts';
import { accessOfApi, controllerOf, type Guard } from './protection.ts';
import { assertFitsTeams, isBoundToTeam } from './team.ts';

/** A statement for a controller's static block, and the file that it relies on. */
interface Filter {
  code: string;
  file: string;
  imports: Import[];
}

export function parentFilter({ name, file }: Guard, key: string | undefined): Filter {
  return {
    code: `this.before(filtersOf(${name}${key ? `, '${key}'` : ''}));`,
    file,
    imports: [fromApp(name, file), ...fromRuntime('filtersOf')],
  };
}

export function filterFor(access: Access): Filter | undefined {
  const guard = guardFor(access);
  return (
    guard && {
      code: `this.before(${guard.name}${access === 'author' ? ", { except: ['index', 'show'] }" : ''});`,
      file: guard.file,
      imports: [fromApp(guard.name, guard.file)],
    }
  );
}

function named(word: string | undefined): Access | undefined {
  return ACCESSES.find((each) => each === word);
}

/** What the last run of this scaffold settled on, if there was one. */
export function earlierAccess({ project, feature }: Scaffolder): Access | undefined {
  const earlier = project.ledger.runsOf(feature).at(-1);
  return earlier && (named(earlier.memory?.access?.[0]) ?? 'public');
}

function siblingRun({ project, feature, names, flags }: Scaffolder): RunRecord | undefined {
  const name = flags.api.value ? names.filePath : `api/${names.filePath}`;
  return project.ledger.runsOf({ ...feature, name }).at(-1);
}

/** That of the model's other scaffold: an API must not open what its pages keep closed, nor the other way round. */
export function siblingAccess(generator: Scaffolder): Access | undefined {
  return named(siblingRun(generator)?.memory?.access?.[0]);
}

/** An API's filters may have been added by hand since it was made. */
function carriedAccess(generator: Scaffolder): Access | undefined {
  const ofApi = accessOfApi(generator);
  return ofApi === 'admin' ? ofApi : (siblingAccess(generator) ?? ofApi);
}

function warnOfOpenSibling(generator: Scaffolder, access: Access): void {
  if (!siblingRun(generator) || siblingAccess(generator)) return;
  const { names, flags, session } = generator;
  const [other, flag] = flags.api.value ? ['pages', ''] : ['API', ' --api'];
  session.report.warnings.add(
    `This does not restrict access to the ${other} of ${names.plural}. To do that too, run: ${generator.commandFor('scaffold')} ${names.className}${flag} --access=${access}`,
  );
}

async function askAccess(m: Manifest, generator: Scaffolder): Promise<Access> {
  const {
    session,
    env,
    names,
    project: { tree },
  } = generator;
  if (!tree.exists(LOGIN.file)) return 'public';
  const choices = ACCESSES.filter((each) => tree.exists((guardFor(each) ?? LOGIN).file));
  const canAsk =
    session.terminal.interactive &&
    env.rootGenerator() === generator &&
    !(['json', 'pretend', 'list'] as const).some((flag) => session.wants(flag));
  for (let tries = canAsk ? 3 : 0; tries > 0; tries -= 1) {
    const answer = await session.terminal.ask(
      'access',
      `Who may use ${names.plural}: ${choices.join(', ')}? (public)`,
    );
    const choice = choices.find((each) => each.startsWith(answer.toLowerCase()));
    if (choice) return choice;
    session.terminal.warn(`There is no "${answer}". ${suggest(answer, choices)}`);
  }
  m.review('who may use it', () => {
    session.report.warnings.add(
      `Anyone can read, change and destroy ${names.plural}, without logging in. To choose who has access, run this again with --access=${choices.join('|')}.`,
    );
  });
  return 'public';
}

/** Opening a door is the user's to do. */
function refuseOpening(generator: Scaffolder, access: Access): void {
  const controller = controllerOf(modelNamed(generator.names), generator.flags.api.value);
  const old = guardFor(earlierAccess(generator) ?? 'public')?.name;
  const isAuthor = access === 'author';
  const isKept =
    !isAuthor && (old === guardFor(access)?.name || access === 'admin' || access === 'team');
  const action = isAuthor ? 'show' : undefined;
  if (old && !isKept && ownFilters(generator.project.tree, controller, action).includes(old))
    throw new Refusal(
      `${controller.file} has this.before(${old}${earlierAccess(generator) === 'author' ? ', …' : ''}); For --access=${access}, remove that line first.`,
    );
}

/** `isGuarded` is for one that runs the filters of another controller. The first run settles it: `update` opens and closes no route. */
export async function chooseAccess(
  m: Manifest,
  generator: Scaffolder,
  isGuarded: boolean,
): Promise<Access> {
  const { replays, flags, project } = generator;
  if (replays) return named(replays.memory?.access?.[0]) ?? 'public';
  const isNested = flags.parent.value !== undefined;
  const typed = flags.access.isInherited ? undefined : flags.access.value;
  const access =
    typed ??
    (isBoundToTeam(generator) ? 'team' : undefined) ??
    earlierAccess(generator) ??
    carriedAccess(generator) ??
    (isNested || isGuarded ? 'public' : (flags.access.value ?? (await askAccess(m, generator))));
  assertFitsTeams(generator, access);
  refuseOpening(generator, access);
  const guard = guardFor(access);
  if (!guard) return access;
  if (!project.tree.exists(guard.file))
    throw new Refusal(
      `--access=${access} needs ${guard.generator}. First run: ${generator.commandFor(guard.generator)}`,
    );
  needRuntime(generator, '0.1.0', 'mayUse');
  if (access !== 'team') warnOfOpenSibling(generator, access);
  generator.remember('access', () => [access]);
  return access;
}
