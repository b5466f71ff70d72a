// What the test files get for node:test when only some of their tests are to run.
import nodeModule from 'node:module';
import real, * as realExports from 'node:test';
import { holdingBack } from './declarations.ts';

const VARIANTS = ['only', 'skip', 'todo', 'expectFailure'];
const HOOKS = ['before', 'after', 'beforeEach', 'afterEach'] as const;

type Resolve = (specifier: string, context: object) => object;

function withVariants(kind: 'suite' | 'test', declare: (...args: never[]) => unknown): object {
  const variants = VARIANTS.filter((name) => name in declare).map((name) => [
    name,
    holdingBack(kind, Reflect.get(declare, name), name === 'skip'),
  ]);
  return Object.assign(holdingBack(kind, declare), Object.fromEntries(variants));
}

const describe = withVariants('suite', real.describe);
const test = withVariants('test', real);
const hooks = Object.fromEntries(HOOKS.map((name) => [name, holdingBack('hook', real[name])]));

/** node:test is its own `test` function, with the rest as properties. This inherits those that it does not replace. */
export const standIn: object = Object.setPrototypeOf(
  Object.assign(test, { describe, suite: describe, test, it: test }, hooks),
  real,
);

function moduleUrl(code: string): string {
  return `data:text/javascript,${encodeURIComponent(code)}`;
}

/** From now on, an import of node:test gives the stand-in, with the exports that this version of Node has. */
export function replaceNodeTest(): void {
  const names = Object.keys(realExports).filter((name) => name !== 'default');
  const url = moduleUrl(`import { standIn } from ${JSON.stringify(import.meta.url)};
    export default standIn;
    export const { ${names.join(', ')} } = standIn;`);
  const registerHooks: unknown = Reflect.get(nodeModule, 'registerHooks');
  if (typeof registerHooks === 'function') {
    registerHooks({
      resolve: (specifier: string, context: object, next: Resolve) =>
        specifier === 'node:test' ? { url, shortCircuit: true } : next(specifier, context),
    });
    return;
  }
  // Node 20 has only hooks that run in another thread, and takes their code as a module.
  nodeModule.register(
    moduleUrl(`export const resolve = (specifier, context, next) =>
      specifier === 'node:test' ? { url: ${JSON.stringify(url)}, shortCircuit: true } : next(specifier, context);`),
  );
}
