import { createRequire } from 'node:module';
import type { FastifyServerOptions } from 'fastify';

type Factories = Required<
  NonNullable<NonNullable<FastifyServerOptions['schemaController']>['compilersFactory']>
>;

function loadFactory<Name extends keyof Factories>(module: string): Factories[Name] {
  const fastify = createRequire(import.meta.url).resolve('fastify');
  return createRequire(fastify)(module)();
}

/** Fastify's own JSON Schema compilers, but loaded when first used: no route needs them, and they slow every start. */
export const compilersFactory: Factories = {
  buildValidator: (...options) =>
    loadFactory<'buildValidator'>('@fastify/ajv-compiler')(...options),
  buildSerializer: (...options) =>
    loadFactory<'buildSerializer'>('@fastify/fast-json-stringify-compiler')(...options),
};
