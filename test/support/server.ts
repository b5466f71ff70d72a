import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { LOCAL_ONLY } from './project.ts';

export const START = ['lib/railsish/start.js', 'serve'];
export const DEV = [process.execPath, 'lib/railsish/start.js', 'dev'];

/** Starts an app on a free port of this machine, and resolves once it listens. */
export async function startServer(
  app,
  env = {},
  [command, ...args] = [process.execPath, ...START],
) {
  const child = spawn(command, args, {
    cwd: app.root,
    env: { ...process.env, ...LOCAL_ONLY, NODE_ENV: '', HOST: '127.0.0.1', PORT: '0', ...env },
  });
  const exited = once(child, 'close');
  const server = {
    pid: child.pid,
    url: '',
    log: '',
    /** Resolves with the exit code, once every process that it started has gone too. */
    async stop(signal = 'SIGTERM') {
      child.kill(signal);
      return (await exited)[0];
    },
  };
  await new Promise((resolve, reject) => {
    const listen = (chunk) => {
      server.log += chunk;
      server.url ||= /Listening on (http:\/\/[\w.]+:\d+)/.exec(server.log)?.[1] ?? '';
      if (server.url || server.log.includes('Waiting for jobs')) resolve(undefined);
    };
    child.stdout.on('data', listen);
    child.stderr.on('data', listen);
    exited.then(() => reject(new Error(`The server stopped:\n${server.log}`)));
  });
  return server;
}

/** Polls until `check` gives something, for up to 20 seconds. */
export async function eventually(check) {
  for (let tries = 0; tries < 400; tries += 1) {
    const result = await check();
    if (result) return result;
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
  throw new Error(`It never held: ${check}`);
}

/** Sends bytes as the cover of a new post, and gives what its link downloads. */
export async function uploadAndDownload(server, bytes) {
  const body = new FormData();
  body.append('title', 'File');
  body.append('cover', new File([bytes], 'file.bin'));
  const { id } = await (await fetch(`${server.url}/posts.json`, { method: 'POST', body })).json();
  return Buffer.from(await (await fetch(`${server.url}/posts/${id}/files/cover`)).arrayBuffer());
}

export function postJson(url, body, headers = {}) {
  return fetch(url, {
    method: 'POST',
    body: JSON.stringify(body),
    headers: { 'content-type': 'application/json', ...headers },
  });
}
