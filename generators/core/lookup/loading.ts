import { messageOf, Refusal } from '../words/refusal.ts';
import { importFile, importJiti } from './import-file.ts';
import { isBuiltIn, PUBLIC_API } from './lookup.ts';

/** Generators outside this package may be TypeScript, and need not have it installed beside them. */
async function importGenerator(file: string): Promise<Record<string, unknown>> {
  if (isBuiltIn(file)) return importFile(file);
  const [{ createJiti }, api] = await Promise.all([importJiti(), importFile(PUBLIC_API)]);
  const jiti = createJiti(file, {
    virtualModules: { 'generator-railsish': api },
    fsCache: false,
    moduleCache: false,
  });
  return jiti.import(file);
}

type GeneratorClass<G> = new (...args: unknown[]) => G;

function isClass<G>(value: unknown): value is GeneratorClass<G> {
  return typeof value === 'function';
}

export interface LoadedGenerator<G = object> {
  file: string;
  Class: GeneratorClass<G>;
}

export async function loadGenerator<G = object>(file: string): Promise<LoadedGenerator<G>> {
  const exported = await importGenerator(file).catch((error: unknown) => {
    throw new Refusal(
      `The generator ${file} cannot be loaded: ${messageOf(error).replace(/\s+/g, ' ').trim()}`,
      { cause: error },
    );
  });
  const Class = exported.default ?? exported;
  if (!isClass<G>(Class))
    throw new Refusal(`${file} has to export a generator class as its default.`);
  return { file, Class };
}
