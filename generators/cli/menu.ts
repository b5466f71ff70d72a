import { sessionOf } from '../base/environment.ts';
import { lightEnvironment } from '../base/light-environment.ts';
import { findProjectRoot } from '../core/lookup/project-file.ts';
import { Questions } from '../core/output/questions.ts';
import type { Session } from '../core/session/session.ts';
import { parseWords } from '../core/words/command-line.ts';
import { runFlags } from '../core/words/flags.ts';
import { Refusal } from '../core/words/refusal.ts';
import { shellWord } from '../core/words/shell.ts';
import { type Listed, listedGenerators, listText } from './list.ts';

/** The generators that are used most, which the menu shows first. */
const FIRST = ['scaffold', 'model', 'migration', 'controller'];

function wantsList(words: readonly string[]): boolean {
  const flags = runFlags();
  parseWords(words, flags, true);
  return flags.help.value || flags.json.value || flags.list.value;
}

/**
 * What `railsish generate` does without a generator's name. Inside a project and in a terminal, it
 * returns the generator that the user picks from a menu. Anywhere else, it prints the list.
 */
export async function pickGenerator(
  cwd: string,
  words: readonly string[],
  spelling: Session['spelling'],
): Promise<string | undefined> {
  const { terminal } = sessionOf(lightEnvironment());
  const asks = terminal.showsQuestions && !wantsList(words);
  const generators = asks && findProjectRoot(cwd) ? await listedGenerators(cwd) : [];
  if (generators.length === 0) {
    terminal.print(`Usage: ${spelling('GENERATOR')} [args] [options]\n\n${await listText(cwd)}`);
    if (asks && !findProjectRoot(cwd))
      terminal.print(
        `\n${cwd} is not inside a railsish app. Change to an app's folder, or create an app: ${spelling('app')}`,
      );
    return undefined;
  }

  const rank = ({ name }: Listed): number =>
    FIRST.includes(name) ? FIRST.indexOf(name) : FIRST.length;
  const choices = generators
    .toSorted((a, b) => rank(a) - rank(b))
    .map(({ name, summary }) => ({ value: name, hint: summary }));
  const ask = new Questions(terminal);
  const name = await ask.choose('generator', 'What do you want to generate?', choices);
  if (generators.find((each) => each.name === name)?.asks) return name;

  // This one would start writing at once, and the user may only have been looking.
  const command = [spelling(name), ...words.map((word) => shellWord(word))].join(' ');
  if (await ask.confirm('run', `Run "${command}" now?`, true)) return name;
  throw new Refusal('Stopped at your request. Nothing was changed.');
}
