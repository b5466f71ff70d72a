import { basename, relative } from 'node:path';
import type { Layout } from '../core/actions/layout.ts';
import type { Stage } from '../core/actions/run.ts';
import { isInRepository } from '../core/commit/git.ts';
import { PROJECT_FILE } from '../core/ledger/ledger.ts';
import {
  findProjectRoot,
  type ProjectSettings,
  parseProjectFile,
} from '../core/lookup/project-file.ts';
import { assertNotUtf16 } from '../core/text/content.ts';
import { applyDefaults } from '../core/words/command-line.ts';
import { Refusal } from '../core/words/refusal.ts';
import { conflicterOption } from './environment.ts';
import { localeUpkeep } from './locale-upkeep.ts';
import type { YeomanBase } from './yeoman-base.ts';

// How a generator gets from the folder it was started in to a project that it may work in.

export function projectRootOf(generator: YeomanBase, { description, creator }: Layout): string {
  const start = generator.destinationRoot();
  const { newRoot } = generator.session;
  // An application that this session makes is not on disk yet, and is meant by those composed after it.
  const meansNew =
    newRoot &&
    [relative(start, newRoot), relative(newRoot, start)].some((way) => !way.startsWith('..'));
  const root = meansNew ? newRoot : findProjectRoot(start);
  if (root) return root;
  const advice = creator ? `, or create one: ${generator.commandFor(creator)} NAME` : '.';
  throw new Refusal(
    `${start} is not inside ${description}. Change to the project's folder${advice}`,
  );
}

function settingsOf(generator: YeomanBase): ProjectSettings | undefined {
  return parseProjectFile(generator.project.tree.read(PROJECT_FILE), generator.destinationRoot());
}

/** Gives the flags that were not typed the values that the project's .yo-rc.json has for them. */
export function applyProjectDefaults(generator: YeomanBase): void {
  const { id, folder } = generator.home;
  for (const [name, options] of Object.entries(settingsOf(generator)?.defaults ?? {})) {
    if ([id, basename(folder)].includes(name.replaceAll('_', '-')))
      applyDefaults(options, generator.flags, PROJECT_FILE);
  }
}

function assertScope(generator: YeomanBase, { scope, description }: Layout): void {
  const scopes = settingsOf(generator)?.scopes;
  const isProjectsOwn = generator.resolved.startsWith(generator.destinationPath('lib'));
  if (!scope || !scopes || scopes.includes(scope) || isProjectsOwn) return;
  throw new Refusal(
    `${generator.home.id} is for ${description}, and ${generator.destinationRoot()} is another kind of project. Run bin/generate to see the generators that work there.`,
  );
}

function settleFlags(generator: YeomanBase): void {
  const { env, session, composed } = generator;
  const { pretend, force, skip, git } = generator.runFlags;
  const root = generator.destinationRoot();
  pretend.value ||= conflicterOption(env, 'dryRun');
  force.value ||= composed && !skip.value && conflicterOption(env, 'force');
  if (force.value && skip.value)
    throw new Refusal('--force overwrites files and --skip keeps them. Choose one.');
  if (git.value && !session.newRoot && !isInRepository(root)) {
    throw new Refusal(
      `--git needs a git repository, and ${root} is not in one. Run git init, or leave out --git.`,
    );
  }
}

export async function enterProject(generator: YeomanBase, layout: Layout): Promise<Stage> {
  const { session, runFlags } = generator;
  settleFlags(generator);
  session.join(runFlags);
  await session.enter(generator.destinationRoot());
  assertNotUtf16('package.json', generator.project.tree.read('package.json'));
  assertScope(generator, layout);
  applyProjectDefaults(generator);
  const collision = runFlags.force.value ? 'force' : runFlags.skip.value ? 'skip' : 'ask';
  const stage: Stage = { session, ...generator.project, layout, collision, depth: 0 };
  session.beforeCommit.set(stage.tree.root, async () =>
    (await localeUpkeep(stage.tree))?.finish(stage),
  );
  return stage;
}
