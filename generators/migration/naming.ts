import { isDeepStrictEqual } from 'node:util';
import { hadArguments } from '../core/ledger/ledger.ts';
import { chosenOptions } from '../core/words/command-line.ts';
import { readMigration } from '../web/schema/migration-source.ts';
import { isOvertaken, namesakes } from '../web/schema/schema.ts';
import type { Migrator } from './flags.ts';
import type { Intent } from './intent.ts';

export interface Naming {
  name: string;
  /** The file of that name, if this run repeats the one that wrote it. */
  path?: string;
}

/** A name that has been used gets a number, unless the run asks for what that migration did and that still stands. */
export function nameMigration(
  generator: Migrator,
  base: string,
  intent: Intent | undefined,
): Naming {
  const {
    args,
    flags,
    home,
    project: { tree, ledger },
  } = generator;
  const { all, next } = namesakes(tree, base);
  const same = all.findLast(({ name }) =>
    ledger
      .runsOf({ generator: home.id, name })
      .some(
        (run) => hadArguments(run, args) && isDeepStrictEqual(run.options, chosenOptions(flags)),
      ),
  );
  // These names say too little to tell one change from another.
  const isVague = intent && ['change', 'addIndex', 'removeIndex'].includes(intent.verb);
  const earlier = same ?? (isVague ? undefined : all.at(-1));
  if (!earlier || flags.auto.value) return { name: next };
  // A `many` has a table of its own, so what the migration touched counts, and not just the table in its name.
  const touched = readMigration(earlier.path, tree.text(earlier.path) ?? '').steps.map(
    ({ table }) => table,
  );
  const tables = touched.length > 0 ? touched : intent ? [intent.table] : [];
  return intent && tables.some((table) => isOvertaken(tree, table, earlier.path))
    ? { name: next }
    : earlier;
}
