import { relative } from 'node:path';
import { create as createEditor } from 'mem-fs-editor';
import { clearFileState, hasState, isFileStateModified } from 'mem-fs-editor/state';
import { packageOf } from '../home.ts';
import { importEnvironment } from '../import-file.ts';
import { destination, type Run, say } from '../run.ts';
import { writeFile } from './file.ts';

/**
 * Runs a plain Yeoman generator in an environment of its own, up to the end of its writing. What it
 * wrote becomes this run's, so preview, conflicts and destroy cover it. Its `install` and `end` wait
 * until the files are on disk.
 */
export async function runPlainGenerator(
  run: Run,
  name: string,
  file: string,
  args: readonly string[],
  options: object,
): Promise<void> {
  const { tree, session, generator } = run;
  const env = (await importEnvironment()).createEnv({
    cwd: tree.root,
    adapter: generator.env.adapter,
    sharedOptions: { skipCache: true },
  });
  await env.lookup({ packagePaths: [packageOf(file).root ?? tree.root] });
  env.register(file, { namespace: name });

  // It sees what is waiting to be written, as if that were on disk.
  const editor = createEditor(env.sharedFs);
  generator.fs.store.each((waiting) => {
    if (!hasState(waiting) || !waiting.contents) return;
    editor.write(waiting.path, waiting.contents);
    clearFileState(editor.store.get(waiting.path));
  });

  const written = new Promise<() => void>((reached) =>
    env.queueTask('conflicts', () => new Promise<void>((resume) => reached(resume))),
  );
  const plain = await env.create(name, { generatorArgs: [...args], generatorOptions: options });
  // Yeoman would otherwise report on a package.json that it has not committed itself.
  Reflect.get(plain, 'setFeatures')?.call(plain, { customInstallTask: true });
  const finished = env.runGenerator(plain);
  const resume = await Promise.race([written, finished]);

  say(run, 'dependency', name);
  for (const each of editor.store.all().filter(hasState)) {
    const [path, content] = [
      destination(relative(tree.root, each.path)),
      isFileStateModified(each) ? each.contents : null,
    ];
    const mode = each.stat?.mode && each.stat.mode & 0o111 ? each.stat.mode & 0o777 : undefined;
    const collision = path === '.yo-rc.json' ? 'force' : undefined;
    if (content)
      await writeFile({ ...run, depth: run.depth + 1 }, { path, plain: true }, content, {
        chmod: mode,
        collision,
      });
    else session.report.warnings.add(`${name} wanted to delete ${path}, which was kept.`);
    clearFileState(each);
  }
  session.afterCommit.push(() => {
    resume?.();
    return finished;
  });
}
