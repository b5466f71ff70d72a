import { posix } from 'node:path';
import { provideFolder } from '../../core/actions/directory.ts';
import { digestOf, writeFile } from '../../core/actions/file.ts';
import { updateFile } from '../../core/actions/file-update.ts';
import { type Action, type Run, say, type UpdateRun } from '../../core/actions/run.ts';
import type { Effect, FileEffect } from '../../core/ledger/format.ts';
import { Refusal } from '../../core/words/refusal.ts';
import { shipped, shippedSources } from '../../layout/runtime/shipped.ts';
import { RUNTIME_FOLDER, runtimeOf, VERSION_FILE } from '../../layout/runtime/version.ts';
import { mendImports, redirectParts } from './app-imports.ts';
import { clearWay } from './carrying.ts';
import { Moves } from './moves.ts';
import { INDEX, keptNotice, LAUNCHERS } from './obstacles.ts';
import type { RuntimePlan } from './plan.ts';
import { recordedFiles, runtimeEffects } from './recorded.ts';

function convertedNotice(tarball: string): string {
  return `The runtime is now the package railsish, in ${tarball}. Commit that file. A Dockerfile or build step of your own must copy vendor/ before it installs.`;
}

/** Takes effects out of the ledger, whichever run has them. */
function forget(run: UpdateRun, test: (effect: Effect) => boolean): void {
  while (run.claim(test));
  for (const each of run.ledger.runs.filter(({ actions }) => actions.some(test)))
    run.ledger.amend(each, { actions: each.actions.filter((effect) => !test(effect)) });
}

function removeEmptyFolders(run: UpdateRun, folder: string): void {
  const { tree } = run;
  for (const name of tree.entries(folder).filter((each) => each.endsWith('/')))
    removeEmptyFolders(run, `${folder}/${name.slice(0, -1)}`);
  if (!tree.isFolder(folder) || tree.entries(folder).length > 0) return;
  tree.removeFolder(folder);
  forget(run, (effect) => effect.kind === 'directory' && effect.path === folder);
}

/** Gives an app the runtime, as the package or as a copy, and changes one into the other. */
export class AppRuntimeAction implements Action {
  readonly kind = 'runtime';
  readonly subject: string;
  readonly #plan: RuntimePlan;

  constructor(plan: RuntimePlan) {
    this.#plan = plan;
    this.subject = plan.tarball?.path ?? RUNTIME_FOLDER;
  }

  check(run: Run): void {
    const isEarlier = runtimeOf(run.tree).isCopy && recordedFiles(run).size > 0;
    if (isEarlier && (this.#plan.tarball || runtimeOf(run.tree).version !== shipped().version))
      throw new Refusal(
        `This app already exists, and has an earlier runtime. To upgrade it, change to its folder and run: ${run.generator.respell('yo railsish:update')}`,
      );
  }

  async create(run: Run): Promise<void> {
    for (const [path, content] of this.#files(run)) await writeFile(run, { path }, content, {});
    this.#provideTarball(run, recordedFiles(run));
  }

  async update(run: UpdateRun): Promise<void> {
    const { tree, ledger } = run;
    const own = ledger.runs.find(({ role }) => role === 'application');
    const effects = new Set<Effect>(runtimeEffects(ledger));
    const claimAll = (): Effect[] => {
      const effect = run.claim((each) => effects.has(each));
      return effect ? [effect, ...claimAll()] : [];
    };
    // If the generator was run again over the app, the first run has the runtime.
    if (own !== run.generator.replays) return void run.record.actions.push(...claimAll());

    const { tarball } = this.#plan;
    const recorded = recordedFiles(run);
    const files = this.#files(run);
    // The ledger and the disk disagree if the user has deleted the copy.
    const changesForm = [recorded.has(INDEX), runtimeOf(tree).isCopy].includes(Boolean(tarball));
    const gone = [...recorded.values()].filter(
      ({ path }) => !files.has(path) && path !== tarball?.path,
    );
    const moves = tarball ? undefined : new Moves(tree, recorded, files);
    const hasMoves = changesForm || gone.some(({ digest }) => !digest);
    if (hasMoves) mendImports(run, (path) => recorded.has(path), moves);
    redirectParts(run, !tarball);

    const { bases, moved } = clearWay(run, recorded, gone, hasMoves ? moves : undefined);
    // updateFile() leaves a file alone if the ledger has another version of it than its base.
    const isBase = (effect: Effect): boolean =>
      effect.kind === 'file' && !gone.includes(effect) && bases.get(effect.path) === effect;
    forget(run, (each) => effects.has(each) && !(isBase(each) && own?.actions.includes(each)));
    claimAll();
    for (const [path, content] of files) {
      const base = changesForm && !tree.exists(path) ? undefined : bases.get(path);
      await updateFile(
        { ...run, abandoned: [], claim: () => base, keepsEnds: true },
        path,
        content,
        {},
      );
    }
    if (gone.length > 0) removeEmptyFolders(run, RUNTIME_FOLDER);
    if (changesForm && tarball) say(run, 'rm', RUNTIME_FOLDER, 'the package replaces this copy');
    this.#provideTarball(run, recorded);
    if (tarball && changesForm) run.session.report.notices.add(convertedNotice(tarball.path));
    const obstacles = this.#plan.obstacles.map((text) =>
      text.replace(/lib\/railsish\/\S+/, (path) => moved.get(path) ?? path),
    );
    if (obstacles.length > 0)
      run.session.report.notices.add(run.generator.respell(keptNotice(obstacles)));
  }

  /** What goes into lib/railsish. */
  #files({ generator }: Run): Map<string, Buffer> {
    if (this.#plan.tarball)
      return new Map(
        LAUNCHERS.map((path) => [
          path,
          generator.loadTemplate(`PARTS/package/${posix.basename(path)}`, {}),
        ]),
      );
    const sources = shippedSources();
    // That one is for the package. A copy starts from JavaScript, and is compiled with the app.
    sources.delete('start.ts');
    sources.set('start.js', generator.loadTemplate('PARTS/copy_start.js'));
    const files = [...sources].map(([path, content]): [string, Buffer] => [
      `${RUNTIME_FOLDER}/${path}`,
      content,
    ]);
    return new Map(files).set(VERSION_FILE, Buffer.from(`${shipped().version}\n`));
  }

  #provideTarball(run: Run, recorded: ReadonlyMap<string, FileEffect>): void {
    if (!this.#plan.tarball) return;
    const { path, content } = this.#plan.tarball;
    const existing = run.tree.read(path);
    if (!existing?.equals(content)) {
      provideFolder(run, posix.dirname(path));
      run.tree.write(path, content);
      say(run, existing ? 'force' : 'create', path);
    }
    run.record.actions.push(
      recorded.get(path) ?? { kind: 'file', path, written: '', digest: digestOf(content) },
    );
  }
}
