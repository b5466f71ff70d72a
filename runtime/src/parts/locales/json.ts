type Report = (key: string | undefined, text: string) => void;

/** A string, with its colon if it is a key; or a brace. */
const TOKEN = /("(?:[^"\\\n]|\\.)*")(\s*:)?|[{}]/g;

function decoded(bytes: Buffer): string | undefined {
  const isUtf16 = bytes[0] === 0xff && bytes[1] === 0xfe;
  try {
    return new TextDecoder(isUtf16 ? 'utf-16le' : 'utf-8', { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** JSON.parse would silently keep the last of two translations. */
function reportRepeatedKeys(text: string, report: Report): void {
  const open: Set<string>[] = [];
  for (const [token, quoted = '', colon] of text.matchAll(TOKEN)) {
    if (token === '{') open.push(new Set());
    if (token === '}') open.pop();
    if (!colon) continue;
    const key: string = JSON.parse(quoted);
    if (open.at(-1)?.has(key)) report(key, 'is there twice. Remove one of the two.');
    open.at(-1)?.add(key);
  }
}

/** Where parsing fails. Not every error says so, and then the text is cut until it merely ends too early. */
function positionOfError(text: string): number {
  const failsWithin = (length: number): boolean => {
    try {
      JSON.parse(text.slice(0, length));
      return false;
    } catch (error) {
      const at = /position (\d+)/.exec(String(error))?.[1];
      return at ? Number(at) < length : !/end of JSON/.test(String(error));
    }
  };
  let [sound, failing] = [0, text.length];
  while (failing - sound > 1) {
    const middle = Math.floor((sound + failing) / 2);
    if (failsWithin(middle)) failing = middle;
    else sound = middle;
  }
  return sound;
}

function syntaxProblem(text: string): string {
  const before = text.slice(0, positionOfError(text));
  const key = [...before.matchAll(TOKEN)].findLast(([, , colon]) => colon)?.[1];
  const place = `line ${before.split('\n').length}${key ? `, after the key ${key}` : ''}`;
  return `is not valid JSON at ${place}. Look there for a missing or extra comma, quote or brace.`;
}

/** Returns undefined for a file that cannot be read. */
export function parseLocaleFile(bytes: Buffer, report: Report): unknown {
  const text = decoded(bytes);
  if (text === undefined) return void report(undefined, 'is not UTF-8. Save it as UTF-8.');
  try {
    const content: unknown = JSON.parse(text);
    reportRepeatedKeys(text, report);
    return content;
  } catch {
    return void report(undefined, syntaxProblem(text));
  }
}
