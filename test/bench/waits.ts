import { once } from 'node:events';
import { Worker } from 'node:worker_threads';

const CLIENT = new URL('./waits-client.js', import.meta.url);

/**
 * Asks for `url` every 20 ms, until the returned function is called. That gives the longest wait.
 * The client has its own thread, so that sending a large upload does not count as a slow answer.
 */
export async function watchWaits(url, headers = {}) {
  const client = new Worker(CLIENT, { execArgv: [], workerData: { url, headers } });
  await once(client, 'message');
  return async () => {
    client.postMessage('stop');
    const [longest] = await once(client, 'message');
    await client.terminate();
    return longest;
  };
}
