import assert from 'node:assert/strict';
import { newApp } from '../support/project.ts';
import { postJson } from '../support/server.ts';
import { onBothDatabases } from './databases.ts';
import { report, sideBySide, timed } from './measure.ts';

const [UPDATES, CLIENTS, IMPORTED] = [1000, 10, 100_000];

function updating(list) {
  return async (round) => {
    const client = async (_, at) => {
      for (let count = 0; count < UPDATES / CLIENTS; count += 1) {
        const response = await postJson(`${list}/${at + 1}.json`, { title: `${round} ${count}` });
        assert.equal((await response.json()).title, `${round} ${count}`);
      }
    };
    return (
      (1000 * UPDATES) / (await timed(() => Promise.all(Array.from({ length: CLIENTS }, client))))
    );
  };
}

function importing(list) {
  const lines = Array.from(
    { length: IMPORTED },
    (_, at) => `New ${at},"The body, of ${at}",true\n`,
  );
  const body = new FormData();
  body.append('file', new File(['title,body,published\n', ...lines], 'rows.csv'));
  return () =>
    timed(async () => {
      const response = await fetch(`${list}/import.json`, { method: 'POST', body });
      assert.equal((await response.json()).created, IMPORTED);
    });
}

async function measure(name, { url }) {
  const both = (work) => ({ 'with history': work(`${url}/posts`), without: work(`${url}/notes`) });
  for (let count = 0; count < CLIENTS; count += 1)
    for (const list of ['posts', 'notes']) await postJson(`${url}/${list}.json`, { title: 'T' });
  report(
    `Updates by ${CLIENTS} clients, in ${name}`,
    'a second',
    await sideBySide(both(updating), 7),
  );
  report(`Importing 100,000 rows, in ${name}`, 'ms', await sideBySide(both(importing), 2));
}

export default async function benchHistory() {
  const app = await newApp(
    ...['Post', 'Note'].map(
      (name) => `scaffold ${name} title body:text published:boolean --csv --skip-install`,
    ),
    'history Post',
  );
  await onBothDatabases(app, measure);
}
