import { databaseInfo, translate } from '../../../extend.ts';
import { HttpError } from '../../../index.ts';

// An import holds its file in memory, so a process runs one at a time. The files of the others wait on disk.

const MOST_WAITING = 20;
/** A file of this size takes little memory, so it need not wait where the database allows two writers. */
const SMALL = 2 ** 20;

let last: Promise<unknown> = Promise.resolve();
let length = 0;

export function inTurn<T>(size: number, work: () => Promise<T>): Promise<T> {
  if (size <= SMALL && databaseInfo().hasConcurrentWrites) return work();
  if (length > MOST_WAITING)
    throw new HttpError(
      503,
      translate(
        'Too many imports are waiting. Nothing was imported; please try again in a minute.',
      ),
      {
        'retry-after': '60',
      },
    );
  length += 1;
  const result = last.then(work).finally(() => {
    length -= 1;
  });
  last = result.then(
    () => {},
    () => {},
  );
  return result;
}
