import { inSentence, type Scaffolding, shownList, translate } from '../../extend.ts';
import { type Answer, type AnyModel, currentLocale, HttpError, type Query } from '../../index.ts';
import { type Choice, type Chosen, choicesOf, chosenIn, readable } from './choices.ts';
import { type Group, rowsOf } from './rows.ts';
import { SummaryView } from './view.tsx';

/** The errors of `totalsBy` are for programmers, and always in English. */
function excessIn({ message }: RangeError, sum: Choice | undefined, maxGroups: number): string {
  if (message.startsWith('There are more than'))
    return translate('There are more than {count, number} groups.', { count: maxGroups });
  if (!sum || !message.startsWith('The sum of')) return message;
  const field = currentLocale() === 'en' ? sum.value : inSentence(sum.label);
  return translate('The sum of {field} is too large for a number to hold exactly.', { field });
}

async function groupsOf(
  query: Query<AnyModel>,
  { by, sum }: Chosen,
  maxGroups: number,
): Promise<Group[]> {
  try {
    return await query.totalsBy(by.value, { sum: sum?.value, maxGroups });
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new HttpError(
      400,
      `${excessIn(error, sum, maxGroups)} ${translate('Narrow the list with its filters, or choose another field or a longer period.')}`,
    );
  }
}

export async function answerSummary(scaffold: Scaffolding, maxGroups: number): Promise<Answer> {
  const { controller } = scaffold;
  const { list, query } = await shownList(scaffold, { wholeRecords: true, queryOnly: true });
  const choices = choicesOf(scaffold);
  if (controller.wantsJson) {
    const groups = await groupsOf(query, chosenIn(scaffold, choices), maxGroups);
    return controller.json({
      groups: groups.map(({ key, count, sum = null }) => ({ key, count, sum })),
    });
  }

  const page = { list, choices: readable(choices) };
  let chosen: Chosen | undefined;
  try {
    chosen = chosenIn(scaffold, choices);
    const rows = await rowsOf(await groupsOf(query, chosen, maxGroups), chosen.by, scaffold, list);
    return await scaffold.render('summary', SummaryView, { ...page, chosen, rows });
  } catch (error) {
    if (!(error instanceof HttpError && error.status === 400)) throw error;
    // With the form, so that the visitor can choose again.
    const props = { ...page, chosen, rows: [], problem: error.message };
    return scaffold.render('summary', SummaryView, props, 400);
  }
}
