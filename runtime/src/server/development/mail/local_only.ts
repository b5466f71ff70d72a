import { BlockList, isIP } from 'node:net';
import type { FastifyRequest } from 'fastify';

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

const FORWARDING = /^(forwarded|via|x-forwarded-.*|x-original-.*|.*-(real|client|connecting)-ip)$/;

function isLoopback(address: string): boolean {
  const version = isIP(address);
  return version !== 0 && LOOPBACK.check(address, version === 4 ? 'ipv4' : 'ipv6');
}

function isLocalHost(host: string): boolean {
  const name = host.toLowerCase().replace(/:\d+$/, '');
  return /^([a-z\d-]+\.)*localhost$/.test(name) || isLoopback(name.replace(/^\[(.*)\]$/, '$1'));
}

/** Why the request may not be from the developer's own browser on this machine, if it may not. */
export function reasonToRefuse({ socket, headers }: FastifyRequest): string | undefined {
  // Not `request.ip`, which believes X-Forwarded-For under TRUST_PROXY.
  if (!isLoopback(socket.remoteAddress ?? '')) return 'This request came from another machine.';
  // A tunnel or a proxy on this machine connects from here on behalf of anyone.
  if (Object.keys(headers).some((name) => FORWARDING.test(name)))
    return 'This request came through a proxy.';
  // Another site can point its own name at 127.0.0.1, and its pages could then read ours (DNS rebinding).
  if (!isLocalHost(headers.host ?? '')) return 'This request did not ask for localhost.';
  // A page's own GET has no Origin. With a generous CORS plugin, another site could read the answer.
  if (headers.origin !== undefined) return "This request came from another site's script.";
  return undefined;
}
