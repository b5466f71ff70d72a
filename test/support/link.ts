import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** A relay to a server on this machine. While it is cut, it holds bytes back and closes nothing. */
export async function startLink(target) {
  const sockets = new Set();
  let isCut = false;
  const relay = createServer((client) => {
    const server = connect(target.port, '127.0.0.1');
    for (const [from, to] of [
      [client, server],
      [server, client],
    ]) {
      sockets.add(from);
      from
        .on('data', (bytes) => to.write(bytes))
        .on('error', () => {})
        .on('close', () => to.destroy());
      if (isCut) from.pause();
    }
  }).listen(0, '127.0.0.1');
  await once(relay, 'listening');
  return {
    url: Object.assign(new URL(target), { port: relay.address().port }).href,
    cut() {
      isCut = true;
      for (const socket of sockets) socket.pause();
    },
    mend() {
      isCut = false;
      for (const socket of sockets) socket.resume();
    },
    /** Closes the connections that there are, and takes new ones. */
    drop() {
      for (const socket of sockets) socket.destroy();
    },
    stop() {
      relay.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
