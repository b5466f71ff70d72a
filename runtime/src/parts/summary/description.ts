import { type FieldInfo, midSentence, type Scaffolding } from '../../extend.ts';
import { z } from '../../index.ts';
import { type Choice, choicesOf, choicesWhere } from './choices.ts';

function oneOf(choices: Choice[]): z.ZodType {
  return z.enum(choices.map(({ value }) => value));
}

/** The action's input and output, for OpenAPI. */
export function describeSummary(scaffold: Pick<Scaffolding, 'options' | 'fields'>): {
  title: string;
  query: z.ZodObject;
  answer: z.ZodType;
} {
  const mayBeRead = (field: FieldInfo): boolean => field.permission('read') !== 'never';
  const { by, sum } = choicesWhere(choicesOf(scaffold), mayBeRead);
  const group = z.object({
    key: z.union([z.string(), z.number(), z.boolean(), z.null()]),
    count: z.int().min(1),
    sum: z.union([z.string(), z.number(), z.null()]),
  });
  return {
    title: `Group ${midSentence(scaffold.options.pluralName)}`,
    query: z.object({ by: oneOf(by), ...(sum.length > 0 && { sum: oneOf(sum).optional() }) }),
    answer: z.object({ groups: z.array(group) }),
  };
}
