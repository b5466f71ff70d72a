import { assertKeys, registerPart, useLanguages } from '../../extend.ts';
import { log, SetupError } from '../../index.ts';
import { describeProblem, FOLDER, readLocaleFiles } from './files.ts';

/** The options of `configureLocales`. */
export interface LocalesConfiguration {
  /** The language for a visitor whose browser asks for none that the app has. */
  default: string;
  /**
   * More folders whose code has messages, such as a package's. `locales:check` always reads app/,
   * config/, lib/ and the runtime.
   */
  sources?: readonly string[];
}

const MOST_NAMED = 20;

function loadLanguages({ default: code }: LocalesConfiguration): void {
  const files = readLocaleFiles();
  const problems = files.flatMap((file) => file.problems);
  const faults = problems.filter(({ isFatal }) => isFatal).map(describeProblem);
  if (faults.length > MOST_NAMED)
    faults.splice(MOST_NAMED, faults.length, 'The script locales:check lists the others.');
  if (faults.length > 0) throw new SetupError(faults.join('\n'));
  if (code !== 'en' && !files.some(({ language }) => language.code === code))
    throw new SetupError(
      `The default language is ${code}, but there is no ${FOLDER}/${code}.json. Add it with the locale generator, or change the default in config/locales.ts.`,
    );
  for (const problem of problems) log().warn(describeProblem(problem));
  useLanguages(
    files.map(({ language }) => language),
    code,
  );
}

/**
 * Makes the app speak the languages whose files are in config/locales, and adds the script
 * `locales:check`. The `locale` generator calls it in config/locales.ts.
 *
 * @example
 * ```ts
 * export default configureLocales({ default: 'de' });
 * ```
 */
export function configureLocales(configuration: LocalesConfiguration): LocalesConfiguration {
  assertKeys('configureLocales()', configuration, ['default', 'sources']);
  registerPart({
    name: 'locales',
    boot: () => loadLanguages(configuration),
    shutdown: () => useLanguages([]),
    checks: {
      'locales:check': async () =>
        (await import('./check.ts')).checkLocales(configuration.sources ?? []),
    },
  });
  return configuration;
}
