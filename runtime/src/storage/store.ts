import type { Readable } from 'node:stream';

/** A range of bytes in a file. It includes both `start` and `end`. */
export interface ByteRange {
  start: number;
  end: number;
}

/** Where uploads are kept, under keys of our own making. */
export interface Store {
  /** Stores a copy of the file at `path`. */
  put(key: string, path: string): Promise<void>;
  /** Gives nothing if there is no such file. */
  open(key: string, range?: ByteRange): Promise<Readable | undefined>;
  delete(key: string): Promise<void>;
}
