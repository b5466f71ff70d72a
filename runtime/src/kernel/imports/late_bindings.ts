import { realpathSync } from 'node:fs';
import nodeModule from 'node:module';
import { pathToFileURL } from 'node:url';
import type { Dependency } from './graph.ts';

function urlOf(file: string): string {
  return pathToFileURL(realpathSync(file)).href;
}

function moduleUrl(code: string): string {
  return `data:text/javascript,${encodeURIComponent(code)}`;
}

/** A module with the same exports as the real one, which are undefined until it is given that one. */
export function standInFor({ to, names }: Dependency): string {
  const lines = names.map((name, index) => `let v${index}; export { v${index} as ${name} };`);
  const copies = names.map((name, index) => `v${index} = real.${name};`);
  return moduleUrl(
    `// ${urlOf(to)}\n${lines.join('')} export function $bind(real) {${copies.join('')}}`,
  );
}

type ResolveHook = (
  specifier: string,
  context: { parentURL?: string },
  next: (specifier: string, context: object) => object,
) => object;

function redirect(targets: Record<string, string>): void {
  const registerHooks: ((hooks: { resolve: ResolveHook }) => void) | undefined = Reflect.get(
    nodeModule,
    'registerHooks',
  );
  if (registerHooks) {
    const resolve: ResolveHook = (specifier, context, next) => {
      const url = targets[`${context.parentURL} ${specifier}`];
      return url ? { url, shortCircuit: true } : next(specifier, context);
    };
    registerHooks({ resolve });
    return;
  }
  // Node 20 has only hooks that run in another thread, and takes their code as a module.
  nodeModule.register(
    moduleUrl(`const targets = ${JSON.stringify(targets)};
      export function resolve(specifier, context, next) {
        const url = targets[context.parentURL + ' ' + specifier];
        return url ? { url, shortCircuit: true } : next(specifier, context);
      }`),
  );
}

/** Takes these imports out of their cycle. The names that they import get their values once `load` has run. */
export async function bindLate(
  imports: readonly Dependency[],
  load: () => Promise<void>,
): Promise<void> {
  redirect(
    Object.fromEntries(
      imports.map((each) => [`${urlOf(each.from)} ${each.specifier}`, standInFor(each)]),
    ),
  );
  await load();
  for (const each of imports) (await import(standInFor(each))).$bind(await import(urlOf(each.to)));
}
