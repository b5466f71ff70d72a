import type { Query } from '../model/query.ts';

export async function countForPaging(query: Query): Promise<number> {
  return query.count();
}
