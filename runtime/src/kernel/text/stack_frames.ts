import { fileURLToPath } from 'node:url';

export interface Frame {
  /** The function, or '' if it has no name. */
  name: string;
  /** An absolute path, or a name such as `node:fs`. */
  file: string;
  line: number;
  column: number;
}

const FRAME = /^ +at (?:async )?(?:(.*?) \((.+):(\d+):(\d+)\)|(.+):(\d+):(\d+))$/gm;

function pathOf(place: string): string {
  try {
    return place.startsWith('file:') ? fileURLToPath(place) : place;
  } catch {
    return place;
  }
}

/** Read from the text of a stack trace, since that is where Node has applied the source maps. */
export function framesIn(stack: string): Frame[] {
  return [...stack.matchAll(FRAME)].map(([, name = '', ...places]) => {
    const [file = '', line, column] = places.filter(Boolean);
    return { name, file: pathOf(file), line: Number(line), column: Number(column) };
  });
}
