import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { AwsClient } from 'aws4fetch';
import { run } from './installation.ts';
import { freePort } from './postgresql.ts';
import { Project } from './project.ts';
import { eventually } from './server.ts';

const [KEY, SECRET] = ['test:tester', 'a/secret+1'];

/** Swift reads its hash settings from /etc/swift alone, unless they are set before it starts. */
const LAUNCH = `
import sys
from swift.common import utils, wsgi
utils.HASH_PATH_SUFFIX = b'test'
sys.exit(wsgi.run_wsgi(sys.argv[1], sys.argv[2], verbose=True))`;

const RING = `
import sys
from swift.common.ring import RingBuilder
ring = RingBuilder(4, 1, 0)
ring.add_dev(dict(id=0, region=1, zone=1, ip='127.0.0.1', port=int(sys.argv[2]), device='disk', weight=1))
ring.rebalance()
ring.get_ring().save(sys.argv[1])`;

const proxySections = (cachePort) => `
[pipeline:main]
pipeline = catch_errors cache listing_formats s3api tempauth slo proxy-server
[app:proxy-server]
use = egg:swift#proxy
account_autocreate = true
client_timeout = 5
[filter:cache]
use = egg:swift#memcache
memcache_servers = 127.0.0.1:${cachePort}
[filter:tempauth]
use = egg:swift#tempauth
user_${KEY.replace(':', '_')} = ${SECRET} .admin
${['catch_errors', 'listing_formats', 's3api', 'slo'].map((name) => `[filter:${name}]\nuse = egg:swift#${name}`).join('\n')}`;

/**
 * Debian's OpenStack Swift on this machine, with the bucket `files`. Its S3 interface verifies signatures,
 * and hangs up on a reader that pauses for five seconds.
 */
export async function startSwift() {
  const home = new Project();
  const user = run('id', ['-un']).trim();
  const children = [];
  const start = (command, ...args) =>
    children.push(spawn(command, args, { stdio: 'ignore', detached: true }));
  const serve = (name, port, sections) => {
    const settings = {
      bind_ip: '127.0.0.1',
      bind_port: port,
      user,
      workers: 0,
      swift_dir: home.root,
      devices: home.root,
      mount_check: false,
      fallocate_reserve: 0,
    };
    const lines = Object.entries(settings).map(([key, value]) => `${key} = ${value}`);
    home.write(`${name}.conf`, `[DEFAULT]\n${lines.join('\n')}\n${sections}\n`);
    start('/usr/bin/python3', '-c', LAUNCH, home.path(`${name}.conf`), `${name}-server`);
  };

  home.write('disk/.keep', '');
  for (const name of ['account', 'container', 'object']) {
    const port = await freePort();
    run('/usr/bin/python3', ['-c', RING, home.path(`${name}.ring.gz`), String(port)]);
    serve(
      name,
      port,
      `[pipeline:main]\npipeline = ${name}-server\n[app:${name}-server]\nuse = egg:swift#${name}`,
    );
  }
  const [cachePort, port] = [await freePort(), await freePort()];
  start('memcached', '-l', '127.0.0.1', '-p', String(cachePort), '-u', user);
  serve('proxy', port, proxySections(cachePort));

  const endpoint = `http://127.0.0.1:${port}`;
  const client = new AwsClient({
    accessKeyId: KEY,
    secretAccessKey: SECRET,
    service: 's3',
    retries: 0,
  });
  const swift = {
    endpoint,
    credentials: { AWS_ACCESS_KEY_ID: KEY, AWS_SECRET_ACCESS_KEY: SECRET },
    url: (place = 'files', secret = SECRET) =>
      `s3://${encodeURIComponent(KEY)}:${encodeURIComponent(secret)}@${place}?endpoint=${endpoint}`,
    keys: async () =>
      [...(await (await client.fetch(`${endpoint}/files`)).text()).matchAll(/<Key>(.*?)</g)].map(
        ([, key]) => key,
      ),
    stop: () =>
      Promise.all(
        children
          .filter(({ exitCode }) => exitCode === null)
          .map((child) => process.kill(-child.pid, 'SIGKILL') && once(child, 'exit')),
      ),
  };
  const succeeds = (method, path) =>
    client.fetch(endpoint + path, { method }).then(
      ({ ok }) => ok,
      () => false,
    );
  try {
    await eventually(async () => (await succeeds('PUT', '/files')) || succeeds('HEAD', '/files'));
    await eventually(
      async () => (await succeeds('PUT', '/files/ready')) && succeeds('DELETE', '/files/ready'),
    );
  } catch (error) {
    await swift.stop();
    throw error;
  }
  return swift;
}
