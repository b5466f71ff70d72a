import { basename } from 'node:path';
import { homeOf } from '../core/lookup/home.ts';
import { findGenerator } from '../core/lookup/lookup.ts';
import { findProjectRoot } from '../core/lookup/project-file.ts';
import type { Session } from '../core/session/session.ts';
import { Refusal } from '../core/words/refusal.ts';
import { suggest } from '../core/words/suggestion.ts';
import { launch, reportingFailure } from './launch.ts';
import { listText } from './list.ts';
import { pickGenerator } from './menu.ts';

const HELP = `Usage:
  railsish new NAME [options]                 Create an app
  railsish generate|g GENERATOR [args]        Add code to the app, such as a model or a scaffold
  railsish apply FILE                         Run a recipe, which is a file of generator commands
  railsish destroy|d GENERATOR [NAME]         Undo what a generator did
  railsish update [GENERATOR [NAME]]          Bring generated code up to date
  railsish status                             List what was generated, and the state of its files
  railsish list                               List the generators
  railsish --version                          Print the version

In a terminal, new and generate ask for the arguments that you leave out.
For a generator's arguments and flags, run: railsish generate GENERATOR --help`;

/** The commands that are one built-in generator each. */
const COMMANDS = new Map(
  Object.entries({
    new: 'app',
    destroy: 'destroy',
    d: 'destroy',
    apply: 'apply',
    update: 'update',
    status: 'status',
  }),
);

/** How the user would call a generator, going by how they called this one. */
function spellingAfter(typed: string): Session['spelling'] {
  // An app's bin/generate and bin/destroy run this program in their own process.
  const isScript = ['generate', 'destroy'].includes(basename(process.argv[1] ?? ''));
  const isShort = typed === 'g' || typed === 'd';
  return (generator) => {
    const name = generator.replace(/^railsish:/, '');
    if (isScript) return name === 'destroy' ? 'bin/destroy' : `bin/generate ${name}`;
    const [command] = [...COMMANDS].find(([, each]) => each === name) ?? [];
    if (!command) return `railsish ${isShort ? 'g' : 'generate'} ${name}`;
    return `railsish ${isShort && command === 'destroy' ? 'd' : command}`;
  };
}

async function perform([command = '--help', ...words]: readonly string[]): Promise<void> {
  const cwd = process.cwd();
  const root = findProjectRoot(cwd) ?? cwd;
  const spelling = spellingAfter(command);
  const builtIn = COMMANDS.get(command);
  if (builtIn) return launch(findGenerator(`railsish:${builtIn}`, root), builtIn, words, spelling);
  if (['--version', '-v'].includes(command))
    return console.log(homeOf(findGenerator('railsish:app', root)).version);
  if (['--help', '-h', 'help'].includes(command)) return console.log(HELP);
  if (command === 'list') return console.log(await listText(cwd));
  if (command !== 'generate' && command !== 'g') {
    throw new Refusal(
      `There is no command ${command}. ${suggest(command, ['new', 'generate', 'apply', 'destroy', 'update', 'status', 'list'])}`,
    );
  }

  const typed = words.find((word) => !word.startsWith('-'));
  const name = typed || (await pickGenerator(cwd, words, spelling));
  if (!name) return;
  const rest = typed ? words.toSpliced(words.indexOf(typed), 1) : words;
  await launch(findGenerator(name, root), name, rest, spelling);
}

export function main(words: readonly string[]): Promise<void> {
  return reportingFailure(() => perform(words));
}
