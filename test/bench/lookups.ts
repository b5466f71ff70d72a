import assert from 'node:assert/strict';
import { newApp } from '../support/project.ts';
import { filledDatabase, onBothDatabases, rowsSql, SIGNED_IN } from './accounts.ts';
import { copyByHand, ROUNDS, serve } from './load.ts';
import { report, sideBySide, timed } from './measure.ts';

const CUSTOMERS = rowsSql('customers', 100_000, {
  name: "case i % 3 when 0 then 'Thomas' when 1 then 'Maria' else 'Jürgen' end || ' Schmidt-' || i",
  email: "'customer' || i || '@example.com'",
  city: "'Springfield ' || i % 500",
});

/** What is typed, and how many matches come back. All but the first two read every row. */
const TERMS = {
  'nothing typed yet': ['', 20],
  'a common name': ['thomas', 20],
  'two words, for one of the last records': ['schmidt-99999 thomas', 1],
  'an email address': ['customer99998@', 1],
  'no match': ['nobody', 0],
  'no match, with an accent': ['müller', 0],
  'no match, in another alphabet': ['иванов', 0],
};

async function timeLookup(url, headers, count) {
  let matches = [];
  const ms = await timed(async () => {
    ({ matches } = await (await fetch(url, { headers })).json());
  });
  assert.equal(matches.length, count);
  return ms;
}

export default async function benchLookups() {
  const app = await newApp(
    'basic-auth User',
    'scaffold Customer name email city',
    'scaffold Ticket title customer:references',
  );
  copyByHand(app);
  app.linkPackages().script('build');
  await onBothDatabases(async (title, urlOf) => {
    const env = await filledDatabase(app, urlOf('lookups'), CUSTOMERS);
    const ours = await serve(app, env, undefined, '/up');
    const theirs = await serve(app, env, [process.execPath, 'by-hand/lookups.js'], '/up');
    try {
      for (const [name, [term, count]] of Object.entries(TERMS)) {
        const query = String(new URLSearchParams({ name: 'customer_id', term }));
        const headers = { ...SIGNED_IN, 'railsish-lookup': query };
        const contenders = {
          "a form's picker": () => timeLookup(`${ours.url}/tickets/new`, headers, count),
          'by hand': () => timeLookup(`${theirs.url}/lookup?${query}`, {}, count),
        };
        report(
          `A lookup among 100,000 on ${title}: ${name}`,
          'ms',
          await sideBySide(contenders, ROUNDS),
        );
      }
    } finally {
      await Promise.all([ours.stop(), theirs.stop()]);
    }
  });
}
