import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { uploadAndDownload } from '../support/server.ts';
import { builtApp, databaseOf, SCAFFOLD, serve } from './load.ts';
import { report, sideBySide } from './measure.ts';

export default async function benchUploads() {
  const app = await builtApp(`${SCAFFOLD} cover:attachment`);
  const env = databaseOf(app, 'uploads', 1);
  const growth = (size) => async () => {
    const server = await serve(app, env);
    try {
      await uploadAndDownload(server, Buffer.from('warm'));
      // Resets the peak to the present size.
      fs.writeFileSync(`/proc/${server.pid}/clear_refs`, '5');
      const before = server.memory();
      await uploadAndDownload(server, randomBytes(size));
      return server.memory('VmHWM') - before;
    } finally {
      await server.stop();
    }
  };
  report(
    'Peak growth of the server, for one upload and its download',
    'MB',
    await sideBySide({ '14 bytes': growth(14), '90 MB': growth(90 * 2 ** 20) }, 3),
  );
}
