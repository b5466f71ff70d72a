// SQLite can read "text" as a string when no column has that name, and the schemas of other programs rely on it.
// A connection allows that for all of its statements or for none. Where it is allowed, the app's own statements
// quote their names with backticks instead, so that a misspelt or renamed column is still an error.

const QUOTED_OR_COMMENT = /'[^']*'|"(?:[^"]|"")*"|`[^`]*`|\[[^\]]*\]|--[^\n]*|\/\*.*?\*\//gs;
const AS_WRITTEN = '/* as written */ ';

/** SQLite's names ignore the case of ASCII letters. */
export function isSameName(one: string, other: string): boolean {
  const fold = (name: string): string => name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
  return fold(one) === fold(other);
}

/** The statement with `?` for each string and quoted name, and a space for each comment. */
export function withoutQuoted(sql: string): string {
  return sql.replace(QUOTED_OR_COMMENT, (text) => (/^[-/]/.test(text) ? ' ' : '?'));
}

/** Marks a statement from another program's schema, in which double quotes may enclose a string. */
export function asWritten(sql: string): string {
  return AS_WRITTEN + sql;
}

/** The statement with backticks in place of double quotes, unless it is marked `asWritten`. */
export function withStrictNames(sql: string): string {
  if (sql.startsWith(AS_WRITTEN)) return sql;
  return sql.replace(QUOTED_OR_COMMENT, (text) =>
    text.startsWith('"')
      ? `\`${text.slice(1, -1).replaceAll('""', '"').replaceAll('`', '``')}\``
      : text,
  );
}

/** Whether SQLite stores the statement's text in the schema. */
export function isDefinition(sql: string): boolean {
  return /^\s*(create|alter)\b/i.test(withoutQuoted(sql));
}
