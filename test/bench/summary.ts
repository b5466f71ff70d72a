import assert from 'node:assert/strict';
import { newApp } from '../support/project.ts';
import { filledDatabase, onBothDatabases, rowsSql } from './accounts.ts';
import { copyByHand, serve } from './load.ts';
import { report, sideBySide, timed } from './measure.ts';

const ROUNDS = 7;
const ZONE = 'Europe/Berlin';
const QUERIES = [
  'by=status&sum=total',
  'by=customer_id&sum=total',
  'by=issued_on.month&sum=total',
  'by=paid_at.month&sum=total',
  'by=issued_on.month&sum=total&filter[status]=paid',
];

/** A million invoices over three years, in no order, with 100,000 different totals. */
function invoicesSql(isSqlite) {
  const seconds = '1700000000 + cast(i as bigint) * 7919 % 94000000';
  const cents = 'cast(i as bigint) * 104729 % 100000';
  return rowsSql('invoices', 1_000_000, {
    status: "case i % 3 when 0 then 'draft' when 1 then 'sent' else 'paid' end",
    customer_id: '1 + i % 500',
    total: isSqlite ? `printf('%.2f', (${cents}) / 100.0)` : `(${cents}) / 100.0`,
    issued_on: isSqlite ? `date(${seconds}, 'unixepoch')` : `to_timestamp(${seconds})`,
    paid_at: isSqlite
      ? `strftime('%Y-%m-%dT%H:%M:%fZ', ${seconds}, 'unixepoch')`
      : `to_timestamp(${seconds})`,
  });
}

/** Each group's count and its sum in cents, whatever the spelling of its key. */
async function totalsFrom({ url }, query) {
  const headers = { accept: 'application/json' };
  const { groups } = await (await fetch(`${url}/invoices/summary?${query}`, { headers })).json();
  return groups.map(({ count, sum }) => `${count} ${String(sum).replace('.', '')}`).sort();
}

export default async function benchSummary() {
  const app = await newApp(
    'basic-auth User',
    'model Customer name',
    'scaffold Invoice status:enum:draft:sent:paid customer:references total:decimal{10.2} issued_on:date paid_at:datetime --access=public --summary',
  );
  copyByHand(app);
  app.linkPackages().script('build');
  await onBothDatabases(async (title, urlOf) => {
    const rows = [
      rowsSql('customers', 500, { name: "'Customer ' || i" }),
      invoicesSql(title === 'SQLite'),
    ];
    const env = await filledDatabase(app, urlOf('summary'), ...rows);
    const ours = await serve(app, { ...env, TIME_ZONE: ZONE }, undefined, '/up');
    const theirs = await serve(
      app,
      { ...env, TZ: ZONE },
      [process.execPath, 'by-hand/summary.js'],
      '/up',
    );
    try {
      for (const query of QUERIES) {
        assert.deepEqual(await totalsFrom(ours, query), await totalsFrom(theirs, query));
        const contenders = {
          summary: () => timed(() => totalsFrom(ours, query)),
          'by hand': () => timed(() => totalsFrom(theirs, query)),
        };
        report(`1,000,000 rows on ${title}: ${query}`, 'ms', await sideBySide(contenders, ROUNDS));
      }
    } finally {
      await Promise.all([ours.stop(), theirs.stop()]);
    }
  });
}
