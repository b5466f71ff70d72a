import { camelize, classify, humanize, underscore } from '../../core/words/inflection.ts';
import { isName } from '../../core/words/names.ts';
import { Refusal } from '../../core/words/refusal.ts';

/** The spellings of a controller's action or a mailer's mail. The examples are for `about-us`. */
export interface ActionName {
  /** `aboutUs` */
  method: string;
  /** `about_us` */
  file: string;
  /** `AboutUs` */
  className: string;
  /** `About us` */
  human: string;
}

export function parseActions(
  words: readonly string[],
  owner: string,
  members: ReadonlySet<string>,
): ActionName[] {
  const actions = words.map((word) => {
    if (!isName(word))
      throw new Refusal(
        `${JSON.stringify(word)} is not a valid method name. Start with a letter, and use letters, digits, - and _.`,
      );
    const method = camelize(word);
    if (members.has(method))
      throw new Refusal(
        `Every ${owner} already has ${method}. Choose another name, such as show_${underscore(word)}.`,
      );
    return { method, file: underscore(word), className: classify(method), human: humanize(word) };
  });
  return [...new Map(actions.map((action) => [action.method, action])).values()];
}
