import { openTransaction } from '../../database/transaction.ts';
import { scope, within } from '../../kernel/scope.ts';
import type { AnyRecord } from '../record.ts';
import { isRecord } from '../state.ts';

/** Runs `work`, and also gives the records that it has saved or destroyed, whether they had changes or not. */
export async function collectWritten<T>(work: () => Promise<T>): Promise<[T, AnyRecord[]]> {
  const written = new Set<object>();
  const result = await within({ written }, work);
  return [result, [...written].filter(isRecord)];
}

export function noteWritten(record: AnyRecord): void {
  const { written } = scope();
  if (!written || written.has(record)) return;
  written.add(record);
  const noted = new WeakRef(written);
  openTransaction()?.onRollback.push(forgetting(noted, new WeakRef(record)));
}

function forgetting(written: WeakRef<Set<object>>, record: WeakRef<object>): () => void {
  return () => written.deref()?.delete(record.deref() ?? {});
}
