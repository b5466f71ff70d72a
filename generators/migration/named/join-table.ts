import { Refusal } from '../../core/words/refusal.ts';
import { isReservedTable, LONGEST_TABLE } from '../../layout/reserved.ts';
import { attributeWords } from '../../web/fields/attribute-words.ts';
import { parseAttributes } from '../../web/fields/attributes.ts';
import { joinTableStep } from '../../web/fields/link.ts';
import { modelFile } from '../../web/models/models.ts';
import { joinedModels } from '../intent.ts';
import type { Plan, Subject } from '../plan.ts';

/** CreateJoinTablePostsTags */
export function planJoinTable(subject: Subject, named: string): Plan {
  const { generator, tree, table } = subject;
  const words = attributeWords(generator);
  const models = (joinedModels(named, words, tree) ?? []).toSorted((a, b) =>
    a.table < b.table ? -1 : 1,
  );
  const creator = subject.built?.touches[0]?.path;
  if (creator) throw new Refusal(`The table ${table} already exists: ${creator} creates it.`);
  if (models[0]?.table === models[1]?.table)
    throw new Refusal(
      `Both columns of ${table} would have the same name. Create a model with two references instead, as in: ${generator.commandFor('model')} Follow follower:references{${models[0]?.className}}! followed:references{${models[0]?.className}}!`,
    );
  if (table.length > LONGEST_TABLE || isReservedTable(table))
    throw new Refusal(
      `The table ${table} is reserved, or longer than ${LONGEST_TABLE} characters. Create it under another name, as in: CreateTaggings post:references! tag:references!`,
    );

  const ends = models.map((model) => ({
    name: model.filePath.replaceAll('/', '_'),
    table: model.table,
  }));
  const attributes = parseAttributes(words.slice(named === '' ? 2 : 0));
  if (attributes.some(({ oneOf }) => oneOf))
    throw new Refusal(
      'A join table cannot refer to one of several models. Generate a model for it instead.',
    );
  const more = attributes.map((attribute) => subject.field(attribute).layout);
  const twice = more.find((column) =>
    ends.some((end) => [end.name, end.table, `${end.name}_id`].includes(column.name)),
  );
  if (twice)
    throw new Refusal(`${table} gets its two references automatically. Leave out ${twice.name}.`);
  return {
    steps: [joinTableStep(table, ends, more)],
    edit(m) {
      for (const model of models) m.needs(modelFile(model));
    },
  };
}
