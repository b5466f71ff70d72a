import assert from 'node:assert/strict';
import { newApp } from '../support/project.ts';
import { filledDatabase, onBothDatabases, rowsSql, SIGNED_IN } from './accounts.ts';
import { ROUNDS, serve, throughput } from './load.ts';
import { report, sideBySide } from './measure.ts';

const BASE = [
  'basic-auth',
  'scaffold Customer name:string!',
  'scaffold Post title:string! price:decimal{10.2} due_on:date status:enum:draft:live featured:boolean customer:references --per-page=25',
];
const ROWS = [
  rowsSql('customers', 50, { name: "'Customer ' || i" }),
  rowsSql('posts', 1000, {
    title: "'Post ' || i",
    price: "cast((1000 + i) || '.25' as numeric)",
    due_on: "date('2026-03-' || (10 + i % 20))",
    status: "case i % 2 when 0 then 'draft' else 'live' end",
    featured: 'i % 3 = 0',
    customer_id: '1 + i % 50',
  }),
];

async function built(...commands) {
  const app = await newApp(...BASE, ...commands.map((command) => `${command} --skip-install`));
  app.linkPackages().script('build');
  return app;
}

/** Checks that the list has every column, in the spelling of this language, and returns what measures it. */
async function loadOf(server, language, firstRow) {
  const page = await fetch(`${server.url}/posts`, {
    headers: { ...SIGNED_IN, 'accept-language': language },
  });
  assert.match(await page.text(), firstRow);
  return () => throughput(server, 'list', { ...SIGNED_IN, language });
}

const ENGLISH = /Post 1<.*?1001\.25.*?2026-03-11.*?Live.*?>No<.*?Customer 2</s;
const GERMAN = /Post 1<.*?1\.001,25.*?11\.03\.2026.*?Live.*?>Nein<.*?Customer 2</s;

export default async function benchTranslation() {
  const apps = [await built(), await built('locale de')];
  await onBothDatabases(async (title, urlOf) => {
    const servers = [];
    try {
      for (const [index, app] of apps.entries()) {
        const database = await filledDatabase(app, urlOf(`translation_${index}`), ...ROWS);
        servers.push(await serve(app, database, undefined, '/up'));
      }
      const [plain, translated] = servers;
      const loads = {
        German: await loadOf(translated, 'de-DE,de;q=0.9,en;q=0.8', GERMAN),
        English: await loadOf(translated, 'en-US,en;q=0.9', ENGLISH),
        'an app without locales': await loadOf(plain, 'en-US,en;q=0.9', ENGLISH),
      };
      report(`A signed-in list, on ${title}`, 'requests/s', await sideBySide(loads, ROUNDS));
    } finally {
      await Promise.all(servers.map((server) => server.stop()));
    }
  });
}
