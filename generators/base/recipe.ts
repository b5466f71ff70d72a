import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { type Stage, say } from '../core/actions/run.ts';
import { isGarbled, type RecipeLine, recipeLines, wordsOf } from '../core/text/recipe.ts';
import { statOf } from '../core/tree/files.ts';
import { flagName } from '../core/words/command-line.ts';
import { messageOf, Refusal } from '../core/words/refusal.ts';
import { enterProject } from './entering.ts';
import type { ManifestGenerator } from './manifest-generator.ts';

/** A text file with one generator command on each line. docs/recipes.md describes it. */
export interface Recipe {
  /** The file's path, as the user typed it. */
  name: string;
  lines: RecipeLine[];
}

interface Step {
  line: RecipeLine;
  generator: ManifestGenerator;
}

/** Built-in commands that are not generators of code, and so have no run in the ledger. */
const COMMANDS = ['apply', 'destroy', 'status', 'update'];
/** The only general flags that can differ from line to line. */
const LINE_FLAGS = ['force', 'skip'];
/** What people type in a shell before a generator's name. */
const PROGRAM = /^(?:(?:\.\/)?bin\/generate|(?:railsish|rails) (?:g|generate)|g|generate|yo)(?= )/;
/** A file that is no recipe at all has a mistake on every line. */
const MOST_MISTAKES = 10;

/** `name` is relative to `folder`. */
export function readRecipe(name: string, folder: string): Recipe {
  const path = resolve(folder, name);
  const stats = statOf(path);
  if (!stats || stats.isDirectory())
    throw new Refusal(`There is no file ${path}. Give the path of a recipe, such as recipe.txt.`);
  let content: Buffer;
  try {
    content = readFileSync(path);
  } catch (error) {
    throw new Refusal(`The recipe ${name} cannot be read: ${messageOf(error)}`, { cause: error });
  }
  const lines = recipeLines(content);
  if (lines.length === 0)
    throw new Refusal(
      `The recipe ${name} has no commands. Write one on each line, such as: scaffold Post title`,
    );
  const garbled = lines.find(isGarbled);
  if (garbled)
    throw new Refusal(
      `${name}, line ${garbled.number}: this is not plain text in UTF-8. Save the recipe as UTF-8.`,
    );
  return { name, lines };
}

/** A line's manifest depends on what the lines before it write, so `--list` has to be a preview. */
export function previewInsteadOfListing({ runFlags }: ManifestGenerator): void {
  runFlags.pretend.value ||= runFlags.list.value;
  runFlags.list.value = false;
}

function describeMistake({ name }: Recipe, { number, text }: RecipeLine, error: unknown): string {
  return `${name}, line ${number}: ${text}\n${messageOf(error).replace(/^/gm, '  ')}`;
}

async function generatorFor(line: RecipeLine, host: ManifestGenerator): Promise<ManifestGenerator> {
  const words = wordsOf(line.text);
  const [name = '', ...args] = words;
  const [program] = PROGRAM.exec(words.join(' ')) ?? [];
  if (program)
    throw new Refusal(`A line starts with the generator's name. Leave out "${program}".`);
  if (COMMANDS.includes(name.replace(/^railsish:/, '')))
    throw new Refusal(`A recipe cannot use ${name}. Run that as a command of its own.`);

  const generator = await host.summon(name, args);
  if (generator.isApplication)
    throw new Refusal(
      `A recipe adds to an app, and cannot make one. Remove this line, and run: ${host.commandFor('app')} NAME --recipe=FILE`,
    );
  for (const [key, { given }] of Object.entries(generator.runFlags))
    if (given && !LINE_FLAGS.includes(key))
      throw new Refusal(
        `${flagName(key)} applies to a whole recipe. Move it from this line to the command that runs the recipe.`,
      );
  return generator;
}

/** Finds every line's generator and reads its flags, so that one refusal names all such mistakes. */
async function stepsOf(recipe: Recipe, host: ManifestGenerator): Promise<Step[]> {
  const steps: Step[] = [];
  const mistakes: string[] = [];
  for (const line of recipe.lines) {
    try {
      steps.push({ line, generator: await generatorFor(line, host) });
    } catch (error) {
      if (mistakes.push(describeMistake(recipe, line, error)) === MOST_MISTAKES) break;
    }
  }
  if (mistakes.length > 0) throw new Refusal(`${mistakes.join('\n')}\nNothing was written.`);
  return steps;
}

async function playStep({ line, generator }: Step, stage: Stage): Promise<void> {
  const { session, collision } = stage;
  const { force, skip } = generator.runFlags;
  if (!force.given && !skip.given) {
    force.value = collision === 'force';
    skip.value = collision === 'skip';
  }
  session.isMidRecipe = stage.tree.revision > 0;
  say(stage, 'run', line.text, `line ${line.number}`);
  await generator.playAsPart({ ...(await enterProject(generator, generator.layout)), depth: 1 });
  if (session.wants('pretend')) return;
  session.conflicts.assertAnswered();
  if (session.failure)
    throw new Refusal(
      'It has changes that conflict with your edits. Run this line as a command of its own, to merge them.',
    );
}

/** Adds each line to the plan of the host's run, as a run of its own in the ledger. */
export async function playRecipe(
  recipe: Recipe,
  host: ManifestGenerator,
  stage: Stage,
): Promise<void> {
  // A conflict that came before the recipe is not the fault of its first line.
  if (!stage.session.wants('pretend')) stage.session.conflicts.assertAnswered();
  for (const step of await stepsOf(recipe, host)) {
    await playStep(step, stage).catch((error: unknown) => {
      const message = `${describeMistake(recipe, step.line, error)}\nNothing was written.`;
      const refusal = new Refusal(message, { cause: error });
      // For --backtrace, which prints the stack of the outermost error.
      if (error instanceof Error) refusal.stack = `${message}\n${error.stack}`;
      throw refusal;
    });
  }
}
