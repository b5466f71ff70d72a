import { type Check, refusalOf } from '../core/output/questions.ts';
import { flagName } from '../core/words/command-line.ts';
import type { Flag } from '../core/words/flags.ts';
import { capitalize } from '../core/words/inflection.ts';
import { Refusal } from '../core/words/refusal.ts';
import { type Interview, UNUSED_NAME } from './interview.ts';

// The questions that follow from what a generator declares: its synopsis and its flags.

/** The text for a flag, or nothing if the answer leaves it at its default. */
async function askFlag(
  { ask, flags }: Interview,
  key: string,
  { spec }: Flag,
): Promise<string | undefined> {
  const name = flagName(key);
  const usual = String(spec.default ?? '');
  const fallback = flags[key] ?? usual;
  const message = `${spec.description.replace(/\.$/, '')} (${name})`;
  let answer: string;
  if (!spec.placeholder)
    answer = String(await ask.confirm(key, `${message}?`, fallback === 'true'));
  else if (spec.choices) {
    const none = usual ? [] : [{ value: '', label: '(none)' }];
    const choices = [...none, ...spec.choices.map((value) => ({ value }))];
    answer = await ask.choose(key, `${message}:`, choices, { fallback });
  } else {
    answer = await ask.text(key, `${message}:`, {
      fallback,
      check: (text) => refusalOf(() => text === usual || spec.parse(text, name)),
    });
  }
  return answer === usual ? undefined : answer;
}

/** Asks for each flag that has no value yet, with the kind of question that fits it. */
export async function askFlags(
  interview: Interview,
  leftOut: readonly string[] = [],
): Promise<void> {
  for (const [key, flag] of interview.openFlags.filter(([key]) => !leftOut.includes(key))) {
    const text = await askFlag(interview, key, flag);
    if (text === undefined) delete interview.flags[key];
    else interview.flags[key] = text;
  }
}

/** Splits a line at spaces, but not at those inside quotes. */
function wordsOf(line: string): string[] {
  return [...line.matchAll(/"([^"]*)"|'([^']*)'|\S+/g)].map(
    ([word, double, single]) => double ?? single ?? word,
  );
}

/** Asks for the arguments after NAME on one line. With `checks`, a trial has to accept them. */
export async function askRest(interview: Interview, message: string, checks = true): Promise<void> {
  const [name = '', ...earlier] = interview.args;
  const check: Check<string> = (line) => {
    const words = wordsOf(line);
    const flag = words.find((word) => word.startsWith('-'));
    if (flag) return `${flag} looks like a flag, and only arguments go here. Leave it out.`;
    return checks ? interview.problem({ args: [name, ...words] }) : undefined;
  };
  const fallback = earlier.map((word) => (/\s/.test(word) ? `"${word}"` : word)).join(' ');
  interview.args = [
    name,
    ...wordsOf(await interview.ask.text('arguments', message, { fallback, check })),
  ];
}

/** The question for what a synopsis has after NAME, such as `[ACTION…]`. */
function restQuestion(rest: string): string {
  const [, optional, word] = /^(\[?)([A-Z]+)(?:…|\.{3})\]?$/.exec(rest) ?? [];
  const subject = word ? `${capitalize(word.toLowerCase())} names` : `Arguments (${rest})`;
  return `${subject}, separated by spaces${optional ? ' (Enter for none)' : ''}:`;
}

/**
 * Asks for NAME, the other arguments and the flags of a generator that has no questions of its own.
 *
 * Such a generator may refuse every command until a later answer is there, as one does that needs at
 * least one column. An answer is therefore refused at once only if the command works without it.
 * If the finished command is refused, the questions are asked again, with the answers as defaults.
 */
export async function askDeclared(
  interview: Interview,
  title: string,
  synopsis: string,
): Promise<void> {
  const rest = synopsis.split(' ').slice(1).join(' ');
  const hasMore = rest !== '' || interview.openFlags.length > 0;
  const checkName: Check<string> = async (name) => {
    const others = interview.args.slice(1);
    const problem = await interview.problem({ args: [name, ...others] });
    if (!problem || !(await interview.problem({ args: [UNUSED_NAME, ...others] }))) return problem;
    return interview.nameProblem(name);
  };
  for (;;) {
    await interview.askName(`Name of the ${title}:`, checkName);
    if (rest) {
      const worksAlone = !(await interview.problem({ args: interview.args.slice(0, 1) }));
      await askRest(interview, restQuestion(rest), worksAlone);
    }
    await askFlags(interview);
    const problem = await interview.problem();
    if (!problem) return;
    if (!hasMore) throw new Refusal(problem);
    interview.ask.explain(problem);
    interview.ask.say('Correct that answer, and press Enter to keep each of the others.');
  }
}
