import { builtApp, databaseOf, ROUNDS, serve, throughput } from './load.ts';
import { report, sideBySide } from './measure.ts';

export default async function benchRows() {
  const app = await builtApp();
  const [small, large] = [
    await serve(app, databaseOf(app, 'small', 100_000)),
    await serve(app, databaseOf(app, 'large', 1_000_000)),
  ];
  try {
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
