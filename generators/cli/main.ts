import { homeOf } from '../core/home.ts';
import { findGenerator } from '../core/lookup.ts';
import { findProjectRoot } from '../core/project-file.ts';
import { Refusal } from '../core/refusal.ts';
import { suggest } from '../core/suggestion.ts';
import { launch, reportingFailure } from './launch.ts';
import { listText } from './list.ts';

const HELP = `Usage:
  railsish new NAME [options]                 Make an app
  railsish generate|g GENERATOR [args]        Add to it; --help describes each generator
  railsish destroy|d GENERATOR [NAME]         Undo a run
  railsish update [GENERATOR [NAME]]          Bring generated code up to date
  railsish status                             List the runs, and the state of their files
  railsish list                               List the generators
  railsish --version`;

/** The commands that are one built-in generator each. */
const COMMANDS = new Map(
  Object.entries({
    new: 'app',
    destroy: 'destroy',
    d: 'destroy',
    update: 'update',
    status: 'status',
  }),
);

function spelling(generator: string): string {
  const name = generator.replace(/^railsish:/, '');
  const [command] = [...COMMANDS].find(([, each]) => each === name) ?? [];
  return `railsish ${command ?? `generate ${name}`}`;
}

async function perform([command = '--help', ...words]: readonly string[]): Promise<void> {
  const cwd = process.cwd();
  const root = findProjectRoot(cwd) ?? cwd;
  const builtIn = COMMANDS.get(command);
  if (builtIn) return launch(findGenerator(`railsish:${builtIn}`, root), builtIn, words, spelling);
  if (['--version', '-v'].includes(command))
    return console.log(homeOf(findGenerator('railsish:app', root)).version);
  if (['--help', '-h', 'help'].includes(command)) return console.log(HELP);
  if (command === 'list') return console.log(await listText(cwd));
  if (command !== 'generate' && command !== 'g') {
    throw new Refusal(
      `There is no command ${command}. ${suggest(command, ['new', 'generate', 'destroy', 'update', 'status', 'list'])}`,
    );
  }

  const name = words.find((word) => !word.startsWith('-'));
  if (!name)
    return console.log(
      `Usage: railsish generate GENERATOR [args] [options]\n\n${await listText(cwd)}`,
    );
  await launch(findGenerator(name, root), name, words.toSpliced(words.indexOf(name), 1), spelling);
}

export function main(words: readonly string[]): Promise<void> {
  return reportingFailure(() => perform(words));
}
