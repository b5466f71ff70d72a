// Which columns a BEFORE INSERT trigger fills. The catalog does not say, so this reads the trigger's function.

export interface Trigger {
  /** The function's body. One that is built in or written in C has only its name here. */
  source: string;
  /** The statement that creates the trigger, which ends with the function's arguments. */
  definition: string;
}

/** `NEW.name`, where a name that is not quoted is in lower case. */
const FIELD = String.raw`\bnew\s*\.\s*(?:"((?:[^"]|"")+)"|([\p{L}\d_$]+))`;
const COMMENT_OR_STRING = /'[^']*'|--[^\n]*|\/\*.*?\*\//gs;
const ASSIGNMENT = new RegExp(
  String.raw`(?:;|\b(?:begin|then|else|loop)\b)\s*${FIELD}\s*:?=([^;]*)`,
  'giu',
);
const SELECT_INTO = new RegExp(String.raw`\binto\s+(?:strict\s+)?(?:${FIELD}\s*,?\s*)+`, 'giu');
const WHOLE_ROW = /\bnew\s*:?=|\binto\s+(strict\s+)?new\b(?!\s*\.)|\breturn\s+[\w."]+\s*\(/i;

function nameIn([, quoted, bare = '']: RegExpMatchArray): string {
  return quoted?.replaceAll('""', '"') ?? bare.toLowerCase();
}

function fieldsIn(code: string): string[] {
  return [...code.matchAll(new RegExp(FIELD, 'giu'))].map(nameIn);
}

/** The columns that it gives a value. `NEW.email := lower(NEW.email)` only changes one that was given. */
function assignedIn(code: string): string[] {
  const assigned = [...code.matchAll(ASSIGNMENT)].filter((match) => {
    const value = match[3] ?? '';
    return !fieldsIn(value).includes(nameIn(match)) || /\b(coalesce|case)\b/i.test(value);
  });
  return [
    ...assigned.map(nameIn),
    ...[...code.matchAll(SELECT_INTO)].flatMap(([targets]) => fieldsIn(targets)),
  ];
}

/**
 * Whether the trigger fills the column. If no form could (`isUnwritten`), it is enough that the trigger might:
 * it gets the column's name as an argument, as `tsvector_update_trigger` does, or replaces the whole row.
 */
export function fills(
  { source, definition }: Trigger,
  column: string,
  isUnwritten: boolean,
): boolean {
  const code = source.replace(COMMENT_OR_STRING, ' ');
  if (assignedIn(code).includes(column)) return true;
  const args = definition.slice(definition.lastIndexOf(' EXECUTE '));
  return (
    isUnwritten && (args.includes(`'${column.replaceAll("'", "''")}'`) || WHOLE_ROW.test(code))
  );
}
