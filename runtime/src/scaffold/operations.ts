import type { AnyModel } from '../model/model.ts';
import { submit, submitDestroy } from '../views/submit.ts';
import type { Scaffolding } from './scaffolding.ts';

/** The record that was written, or else the one with the errors. */
interface Operated {
  record: AnyModel;
  isDone: boolean;
}

async function save(scaffold: Scaffolding, record: AnyModel): Promise<Operated> {
  record.fill(scaffold.controller.body, [...scaffold.fields, ...scaffold.rows]);
  return { record, isDone: await submit(record, { rejectUnknownBody: true }) };
}

/** The work of the scaffold's writing actions, apart from their answers. */
export const operations = {
  create: (scaffold: Scaffolding): Promise<Operated> => save(scaffold, scaffold.build()),

  update: async (scaffold: Scaffolding): Promise<Operated> => save(scaffold, await scaffold.find()),

  async destroy(scaffold: Scaffolding): Promise<Operated> {
    const record = await scaffold.find();
    await submitDestroy(record);
    return { record, isDone: true };
  },
};
