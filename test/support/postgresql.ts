import fs from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { run } from './installation.ts';
import { temporaryFolder } from './project.ts';

export async function freePort() {
  const server = createServer();
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** A PostgreSQL server of its own, on this machine. Its programs are Debian's, or else those on the PATH. */
export async function startPostgresql(options = '') {
  const [version] = fs.existsSync('/usr/lib/postgresql')
    ? fs.readdirSync('/usr/lib/postgresql').sort((a, b) => b - a)
    : [];
  const [folder, port] = [temporaryFolder(), await freePort()];
  const data = join(folder, 'data');
  // It refuses to run as root.
  const uid = process.getuid?.() === 0 ? Number(run('id', ['-u', 'postgres'])) : undefined;
  const call = (program, ...args) =>
    run(
      version ? `/usr/lib/postgresql/${version}/bin/${program}` : program,
      ['-D', data, ...args],
      { cwd: folder, uid },
    );

  call(
    'initdb',
    '--username=postgres',
    '--auth=trust',
    '--encoding=UTF8',
    '--locale=C.UTF-8',
    '--no-sync',
  );
  const server = {
    folder,
    port,
    url: (name) => `postgresql://postgres@127.0.0.1:${port}/${name}`,
    start: () =>
      call(
        'pg_ctl',
        'start',
        '--wait',
        '--log',
        join(folder, 'log'),
        '-o',
        `-p ${port} -h 127.0.0.1 -k ${folder} ${options}`,
      ),
    stop: () => call('pg_ctl', 'stop', '--wait', '--mode=fast'),
  };
  server.start();
  return server;
}
