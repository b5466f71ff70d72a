import { type Scaffolding, shownList } from '../../extend.ts';
import { type Answer, type AnyModel, HttpError, type Query } from '../../index.ts';
import { type Chosen, choicesOf, chosenIn, readable } from './choices.ts';
import { type Group, rowsOf } from './rows.ts';
import { SummaryView } from './view.tsx';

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
      `${error.message} Narrow the list with its filters, or choose another field or a longer period.`,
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
