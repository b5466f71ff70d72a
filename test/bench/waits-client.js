/** The thread that `watchWaits` starts. */
import { setTimeout } from 'node:timers/promises';
import { parentPort, workerData } from 'node:worker_threads';

const { url, headers } = workerData;
// A request that fails has waited too.
const ask = () =>
  fetch(url, { headers }).then(
    (response) => response.text(),
    () => {},
  );

let isDone = false;
parentPort.once('message', () => {
  isDone = true;
});

await ask();
parentPort.postMessage('ready');
let longest = 0;
while (!isDone) {
  const start = performance.now();
  await ask();
  longest = Math.max(longest, performance.now() - start);
  await setTimeout(20);
}
parentPort.postMessage(longest);
