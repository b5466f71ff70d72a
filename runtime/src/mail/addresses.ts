/** One address or several. Empty ones are left out, so a field that may be blank can be passed as it is. */
export type Addresses = string | null | undefined | readonly (string | null | undefined)[];

const PART = String.raw`[^\s\p{Cc}@<>()[\],;:"\\]+`;
const PLAIN_ADDRESS = new RegExp(`^${PART}@${PART}$`, 'u');

/** Throws at anything that a mail program could read as more than one address. */
export function checkAddresses(option: string, given: Addresses): string[] {
  return [given].flat().flatMap((each) => {
    const address = typeof each === 'string' ? each.trim() : (each ?? '');
    if (address === '') return [];
    if (typeof address === 'string' && PLAIN_ADDRESS.test(address)) return address;
    throw new TypeError(
      `In a mail, ${option} takes plain addresses such as ann@example.com, and ${JSON.stringify(each)} is not one. For several, pass an array.`,
    );
  });
}
