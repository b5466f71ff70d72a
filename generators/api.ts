// The public API. docs/writing-generators.md describes it, and test/snapshots/api.txt lists it.
export { ApplicationGenerator, applicationFlags } from './base/application-generator.ts';
export { Generator } from './base/generator.ts';
export { NamedGenerator } from './base/named-generator.ts';
export { runExecutable } from './cli/executable.ts';
export type { Layout } from './core/actions/layout.ts';
export type { Manifest } from './core/actions/manifest.ts';
export { flag } from './core/words/flags.ts';
export { Names } from './core/words/names.ts';
export { Refusal } from './core/words/refusal.ts';
export { type Attribute, parseAttributes } from './web/fields/attributes.ts';
