import { relative } from 'node:path';
import { create as createEditor } from 'mem-fs-editor';
import { clearFileState, hasState, isFileStateModified } from 'mem-fs-editor/state';
import type YeomanGenerator from 'yeoman-generator';
import type { PlainRun } from '../core/actions/run.ts';
import { destination } from '../core/actions/run.ts';
import { packageOf } from '../core/lookup/home.ts';
import { importEnvironment } from './import-environment.ts';

/** Runs a plain Yeoman generator in an environment of its own, up to the end of its writing. */
export async function runPlainGenerator(
  generator: YeomanGenerator,
  name: string,
  file: string,
  args: readonly string[],
  options: object,
): Promise<PlainRun> {
  const root = generator.destinationRoot();
  const env = (await importEnvironment()).createEnv({
    cwd: root,
    adapter: generator.env.adapter,
    sharedOptions: { skipCache: true },
  });
  await env.lookup({ packagePaths: [packageOf(file).root ?? root] });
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

  const files = editor.store
    .all()
    .filter(hasState)
    .map((each) => {
      const content = (isFileStateModified(each) && each.contents) || undefined;
      const mode = each.stat?.mode && each.stat.mode & 0o111 ? each.stat.mode & 0o777 : undefined;
      clearFileState(each);
      return { path: destination(relative(root, each.path)), content, mode };
    });
  const finish = (): Promise<void> => {
    resume?.();
    return finished;
  };
  return { files, finish };
}
