import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { run } from './installation.ts';
import { temporaryFolder } from './project.ts';
import { eventually } from './server.ts';

export async function freePort() {
  const server = createServer();
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** These servers refuse to run as root. */
function serverUser() {
  return process.getuid?.() === 0 ? Number(run('id', ['-u', 'postgres'])) : undefined;
}

/** The folder of PostgreSQL 18's programs. `.ci/run` installs them there. */
export const POSTGRESQL_18 = join(process.env.POSTGRESQL_18 ?? '/opt/postgresql-18', 'bin');

/** The folder of Debian's programs, or else none, so that they are looked for on the PATH. */
function usualPrograms() {
  const [version] = fs.existsSync('/usr/lib/postgresql')
    ? fs.readdirSync('/usr/lib/postgresql').sort((a, b) => b - a)
    : [];
  return version ? `/usr/lib/postgresql/${version}/bin` : '';
}

/** A PostgreSQL server of its own, on this machine. */
export async function startPostgresql(options = '', programs = usualPrograms()) {
  const [folder, port] = [temporaryFolder(), await freePort()];
  const data = join(folder, 'data');
  const call = (program, ...args) =>
    run(join(programs, program), ['-D', data, ...args], { cwd: folder, uid: serverUser() });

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

/** Debian's PgBouncer before that server. It gives each transaction to the next of three connections. */
export async function startPgBouncer(postgresql) {
  const [folder, port] = [temporaryFolder(), await freePort()];
  const settings = [
    '[databases]',
    `* = host=127.0.0.1 port=${postgresql.port} user=postgres`,
    '[pgbouncer]',
    'listen_addr = 127.0.0.1',
    `listen_port = ${port}`,
    'unix_socket_dir =',
    'auth_type = any',
    'pool_mode = transaction',
    'default_pool_size = 3',
    'server_round_robin = 1',
  ];
  fs.writeFileSync(join(folder, 'pgbouncer.ini'), `${settings.join('\n')}\n`);
  const child = spawn('/usr/sbin/pgbouncer', ['pgbouncer.ini'], { cwd: folder, uid: serverUser() });
  let log = '';
  child.stderr.on('data', (chunk) => {
    log += chunk;
  });
  await eventually(() => log.includes('process up'));
  return {
    url: (name) => `postgresql://postgres@127.0.0.1:${port}/${name}`,
    stop: () => Promise.all([once(child, 'exit'), child.kill('SIGKILL')]),
  };
}
