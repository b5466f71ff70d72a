import { startPostgresql } from '../support/postgresql.ts';
import { startServer } from '../support/server.ts';

/** Builds the app, and calls `measure` with its production server on each database, which starts empty. */
export async function onBothDatabases(app, measure) {
  app.linkPackages().script('build');
  const postgresql = await startPostgresql();
  try {
    const urls = {
      SQLite: 'sqlite:storage/production.sqlite3',
      PostgreSQL: postgresql.url('bench'),
    };
    for (const [name, url] of Object.entries(urls)) {
      const env = { NODE_ENV: 'production', DATABASE_URL: url };
      app.script('db:migrate', [], env);
      const server = await startServer(app, env);
      await measure(name, server).finally(() => server.stop());
    }
  } finally {
    postgresql.stop();
  }
}
