import { setTimeout } from 'node:timers/promises';
import { builtApp, databaseOf, ROUNDS, serve, throughput } from './load.ts';
import { report, sideBySide, timed } from './measure.ts';

/** A list remembers its count for 10 seconds. Medians of throughput would hide the request that renews it. */
async function recounting({ url }) {
  await setTimeout(10_100);
  return timed(async () => (await fetch(`${url}/posts`)).text());
}

export default async function benchRows() {
  const app = await builtApp();
  const [small, large] = [
    await serve(app, databaseOf(app, 'small', 100_000)),
    await serve(app, databaseOf(app, 'large', 1_000_000)),
  ];
  try {
    const recounts = {
      '100,000 rows': () => recounting(small),
      '1,000,000 rows': () => recounting(large),
    };
    report('The list that counts', 'ms', await sideBySide(recounts, 3), '1,000,000 rows');
    for (const page of ['list', 'show', 'create']) {
      const contenders = {
        '100,000 rows': () => throughput(small, page),
        '1,000,000 rows': () => throughput(large, page),
      };
      report(
        `${page}, by the size of the table`,
        'requests/s',
        await sideBySide(contenders, ROUNDS),
        '1,000,000 rows',
      );
    }
  } finally {
    await Promise.all([small.stop(), large.stop()]);
  }
}
