import type { Manifest } from '../core/actions/manifest.ts';
import type { Assigns } from '../core/actions/run.ts';
import { camelize, classify, words } from '../core/words/inflection.ts';
import { Refusal } from '../core/words/refusal.ts';
import { ROUTES, resourcesOf } from '../layout/routes.ts';
import { type AppController, allFilters, scaffoldsOf } from '../web/access/filters.ts';
import type { Access } from '../web/access/flags.ts';
import { TEAM } from '../web/access/guards.ts';
import { type TeamModel, teamKeyOf, teamModel } from '../web/access/teams.ts';
import { type AppModel, findModel, modelFile, modelNamed } from '../web/models/models.ts';
import { refreshEjected } from '../web/pages/ejected.ts';
import { moveInNavigation } from '../web/pages/navigation.ts';
import type { Scaffolder } from './flags.ts';
import type { Guard } from './protection.ts';

// What `--access=team` adds to a scaffold.

/** The app's teams, for a scaffold that has been found to need them. */
export function teamOf(generator: Scaffolder): TeamModel {
  const team = teamModel(generator.project.tree);
  if (team) return team;
  throw new Refusal(`--access=team needs teams. First run: ${generator.commandFor('teams')}`);
}

/** Whether the model or its parent belongs to a team, so that no other access could work. */
export function isBoundToTeam({ project: { tree }, names, flags }: Scaffolder): boolean {
  const model = modelNamed(names);
  const parent = flags.parent.value && findModel(tree, flags.parent.value, model);
  return [model, parent].some((each) => each && teamKeyOf(tree, each));
}

export function assertFitsTeams(generator: Scaffolder, access: Access): void {
  const { project, names, flags } = generator;
  const team = teamModel(project.tree);
  if (!team) return;
  const model = modelNamed(names);
  const parent = flags.parent.value && findModel(project.tree, flags.parent.value, model);
  if (parent && parent.table === team.table)
    throw new Refusal(
      `To put ${names.plural} under their ${team.className}, use --access=team in place of --parent.`,
    );
  if (access === 'team' && model.table === team.table)
    throw new Refusal(`${team.className} cannot belong to itself. Leave out --access=team.`);
  if (access !== 'team' && isBoundToTeam(generator))
    throw new Refusal(
      `The records of ${model.className} belong to a team, so its scaffold needs --access=team. To limit them further, add row rules to ${modelFile(model)}.`,
    );
}

/** Whether the filters that the scaffold takes over from another controller enter the team. */
export function isEnteredByGuard(generator: Scaffolder, guard: Guard | undefined): boolean {
  const { replays, project } = generator;
  const isEntered = replays
    ? replays.memory?.entered !== undefined
    : !!guard && allFilters(project.tree, guard).includes(TEAM.name);
  if (isEntered) generator.remember('entered', () => ['yes']);
  return isEntered;
}

export function teamAssigns(team: TeamModel): Assigns {
  return {
    ...team,
    variable: camelize(team.name),
    words: words(team.name).join(' '),
    pluralWords: words(team.pluralPath).join(' '),
  };
}

/** Moves the routes that a scaffold has outside the team to `path`. Returns whether it had any. */
export function moveIntoTeam(
  m: Manifest,
  generator: Scaffolder,
  model: AppModel,
  controller: AppController,
  path: string,
): boolean {
  const { replays, project, flags } = generator;
  const { name, pluralPath } = teamOf(generator);
  const prefix = `/${pluralPath}/:${name}_id`;
  const routed = replays ? undefined : resourcesOf(project.tree, controller.name)[0]?.path;
  const old = replays ? replays.memory?.moved?.[0] : !routed?.includes(prefix) && routed;
  if (!old) return false;
  if (old !== path.replace(prefix, '') && !replays) {
    const parent = !flags.parent.value && /:(\w+)_id\/[^:]*$/.exec(old)?.[1];
    const advice = parent
      ? `For a nested scaffold, name the parent again: --parent=${classify(parent)}`
      : `Put ${prefix} into that path yourself, and run the command again.`;
    throw new Refusal(
      `${ROUTES} routes ${controller.name} at ${old}, which the generator cannot move. ${advice}`,
    );
  }
  generator.remember('moved', () => [old]);
  const start = new RegExp(`(?<=^r\\.\\w+\\(\\s*['"])${old}(?=['"/])`);
  const isOurs = new RegExp(`\\b${controller.name}\\b`);
  m.rewrite(ROUTES, { call: 'routes' }, ({ code }) =>
    isOurs.test(code) ? code.replace(start, path) : undefined,
  );
  moveInNavigation(m, old, path);
  m.review('ejected code', (run) => refreshEjected([modelFile(model)], generator, run));
  if (replays) return true;
  generator.notice(`${old} has moved to ${path}. Change your own links and tests.`);
  for (const other of scaffoldsOf(project.tree, model, 'model'))
    if (other.file !== controller.file && !allFilters(project.tree, other).includes(TEAM.name))
      generator.session.report.warnings.add(
        `${other.name} enters no team, so its requests will fail. Run: ${generator.commandFor('scaffold')} ${model.className}${other.isApi ? ' --api' : ''} --access=team`,
      );
  return true;
}
