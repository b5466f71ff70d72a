import { isIP, isIPv6 } from 'node:net';

/** The first 96 bits of IPv6 addresses that stand for an IPv4 one: on a dual-stack socket, and behind NAT64. */
const IPV4_PREFIXES = ['0:0:0:0:0:ffff', '64:ff9b:0:0:0:0'];

/** Turns `203.0.113.7:5000` or `[2001:db8::1]:5000` into the bare address. Other text stays as it is. */
export function withoutPort(text: string): string {
  if (isIP(text)) return text;
  const address = text.replace(/:\d+$/, '').replace(/^\[(.*)\]$/, '$1');
  return isIP(address) ? address : text;
}

/** The eight groups of an IPv6 address, in lower-case hexadecimal without leading zeros. */
function groupsOf(address: string): string[] {
  const canonical = new URL(`http://[${address.replace(/%.*/, '')}]`).hostname.slice(1, -1);
  const [head = [], tail = []] = canonical.split('::').map((half) => half.match(/\w+/g) ?? []);
  return [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
}

/**
 * Returns the key to rate limit a client by: its IPv4 address, or the /64 network of its IPv6
 * address. An IPv6 client can pick any address in that network, so a limit on single addresses
 * would not stop it.
 *
 * @example
 * ```ts
 * networkOf('203.0.113.7'); // '203.0.113.7'
 * networkOf('2001:db8:1:2::7'); // '2001:db8:1:2::/64'
 * ```
 */
export function networkOf(address: string): string {
  if (!isIPv6(address)) return address;
  const groups = groupsOf(address);
  if (!IPV4_PREFIXES.includes(groups.slice(0, 6).join(':')))
    return `${groups.slice(0, 4).join(':')}::/64`;
  const halves = groups.slice(6).map((group) => Number.parseInt(group, 16));
  return halves.flatMap((half) => [half >> 8, half & 0xff]).join('.');
}
