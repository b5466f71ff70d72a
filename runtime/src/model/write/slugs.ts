import { dialect } from '../../database/connection.ts';
import type { Row } from '../../database/rows.ts';
import { freeSlugs, type Group, inGroups } from '../../database/schema/slugs.ts';
import { SetupError } from '../../kernel/settings.ts';
import { slugify } from '../../kernel/text/slugs.ts';
import type { Definition } from '../definition.ts';
import type { State } from '../state.ts';

// Gives `slug` fields their values.

/** The columns within which a slug is unique: the others of its `uniqueTogether`. */
export function slugWithin(definition: Definition, name: string): string[] {
  if (definition.column(name).options.unique) return [];
  const set = definition.uniques.find((columns) => columns.includes(name));
  if (set) return set.filter((each) => each !== name);
  throw new SetupError(
    `The slug ${definition.table}.${name} has to be unique. Give it the option { unique: true }, or name it in uniqueTogether().`,
  );
}

export function slugSource(definition: Definition, name: string): string {
  const source = definition.column(name).spec.slug?.source ?? '';
  const isText = (each: string): boolean => {
    const column = definition.fields.get(each);
    return column?.kind === 'column' && column.isText && !column.spec.slug;
  };
  const choices = definition.shown.filter(isText);
  if (choices.includes(source)) return source;
  throw new SetupError(
    `The slug ${definition.table}.${name} is made from "${source}", which is not one of the model's string or text fields: ${choices.join(', ') || 'it has none'}.`,
  );
}

/** The slug that a save would like to give the field. Nothing if the field keeps its value. */
function wantedSlug(state: State, name: string): string | undefined {
  const { definition, row } = state;
  const source = slugSource(definition, name);
  const made = (text: unknown): string => slugify(String(text ?? ''));
  const current = state.read(name);
  if (current === null) return made(state.read(source));
  if (!row || state.hasChanged(name)) return undefined;
  if (definition.column(name).spec.slug?.follow && state.hasChanged(source)) {
    const next = made(state.read(source));
    if (next !== made(state.stored(source))) return next;
  }
  // In another group, it may be taken.
  const moves = slugWithin(definition, name).some((each) => state.hasChanged(each));
  return moves ? String(current) : undefined;
}

export function awaitsSlug(state: State, name: string): boolean {
  return state.definition.slugs.includes(name) && wantedSlug(state, name) !== undefined;
}

/** Adds the slugs that the records await to their changes. It runs in the write's transaction. */
export async function addSlugs(
  definition: Definition,
  changes: ReadonlyMap<State, Row>,
): Promise<void> {
  const { mapping, tenant } = definition;
  for (const name of definition.slugs) {
    const within = slugWithin(definition, name);
    const place = { table: mapping.name, column: mapping.columnOf(name) };
    const entries = [...changes].map(([state, row]) => ({
      state,
      row,
      base: wantedSlug(state, name),
    }));
    // Not a lock for each slug: an import would use up the database's locks, and "a-2" can come from "A" or from "A 2".
    const locks = entries.flatMap(({ state, row, base }) => {
      if (base === undefined && !(name in row)) return [];
      const team = tenant && within.includes(tenant.column) ? state.read(tenant.column) : '';
      return `slug ${place.table} ${team}`;
    });
    for (const lock of [...new Set(locks)].sort()) await dialect().lockName(lock);

    const groupOf = ({ state }: { state: State }): Group =>
      within.map((each) => [
        mapping.columnOf(each),
        definition.column(each).encode(state.read(each)),
      ]);
    for (const [group, members] of inGroups(entries, groupOf)) {
      const requests = members.flatMap(({ state, row, base }) => {
        const stays = state.row && !within.some((each) => state.hasChanged(each));
        return base === undefined ? [] : { row, base, own: stays && state.stored(name) };
      });
      const chosen = members.flatMap(({ row, base }) => (base === undefined ? [row[name]] : []));
      const slugs = await freeSlugs(place, group, requests, chosen);
      for (const [index, { row }] of requests.entries()) row[name] = slugs[index];
    }
  }
}
