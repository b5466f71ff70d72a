import assert from 'node:assert/strict';
import { newApp } from '../support/project.ts';
import { postJson } from '../support/server.ts';
import { onBothDatabases } from './databases.ts';
import { report, sideBySide, timed } from './measure.ts';

const ROUNDS = 15;

function rowsOf(length) {
  return Array.from({ length }, (_, at) => ({
    description: `Row ${at}`,
    quantity: at,
    price: '9.99',
    product_id: 1 + (at % 20),
  }));
}

async function measure(name, { url }) {
  const send = async (path, line_items) => {
    const response = await postJson(`${url}${path}.json`, { title: 'T', line_items });
    const saved = await response.json();
    assert.equal(saved.line_items.length, line_items.length);
    return saved;
  };
  const creating = (length) => () => timed(() => send('/invoices', rowsOf(length)));
  /** Removes a tenth of the rows, adds as many, and changes and moves all others. */
  const changing = (length) => async () => {
    const { id, line_items } = await send('/invoices', rowsOf(length));
    const kept = line_items.slice(length / 10).map((row) => ({ ...row, quantity: 1000 }));
    return timed(() => send(`/invoices/${id}`, [...kept.toReversed(), ...rowsOf(length / 10)]));
  };
  for (let number = 1; number <= 20; number += 1)
    await postJson(`${url}/products.json`, { name: `Product ${number}` });
  for (const [verb, work] of Object.entries({ Creating: creating, Changing: changing }))
    report(
      `${verb} an invoice with its rows, in ${name}`,
      'ms',
      await sideBySide({ '500 rows': work(500), '50 rows': work(50) }, ROUNDS),
    );
}

export default async function benchInside() {
  const app = await newApp(
    'scaffold Product name:string!',
    'scaffold Invoice title:string!',
    'scaffold LineItem description:string! quantity:integer! price:decimal{10.2}! product:references --inside=Invoice',
  );
  await onBothDatabases(app, measure);
}
