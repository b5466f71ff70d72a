import { DatabaseSync } from '@photostructure/sqlite';
import { SqliteDialect } from 'kysely';

/** It prepares each statement once. */
export function sqliteDialect(url) {
  const database = new DatabaseSync(url.replace('sqlite:', ''));
  database.exec('pragma journal_mode = wal; pragma synchronous = normal');
  const statements = new Map();
  function prepare(sql) {
    const statement = database.prepare(sql);
    const prepared = {
      reader: statement.columns().length > 0,
      all: (values) => statement.all(...values),
      run: (values) => statement.run(...values),
    };
    return statements.set(sql, prepared).get(sql);
  }
  return new SqliteDialect({ database: { prepare: (sql) => statements.get(sql) ?? prepare(sql) } });
}
