import type { Interview } from '../base/interview.ts';
import { Refusal } from '../core/words/refusal.ts';
import { chosenActions } from './actions.ts';
import { readScaffold } from './scaffold-source.ts';

const CONTROLLER = /^app\/controllers\/(.+)_controller\.ts$/;

/** Offers the app's scaffolds, and then the actions of the chosen one. */
export async function askEject(interview: Interview): Promise<void> {
  const { ask, tree } = interview;
  const scaffolds = tree
    .files('app/controllers')
    .filter((path) => /\bscaffold\(/.test(tree.text(path) ?? ''))
    .flatMap((path) => CONTROLLER.exec(path)?.[1] ?? []);
  if (scaffolds.length === 0)
    throw new Refusal('The app has no scaffold to eject. Generate a scaffold first.');
  const name = await ask.choose(
    'name',
    'Scaffold to eject:',
    scaffolds.map((value) => ({ value })),
  );
  const source = readScaffold(tree, `app/controllers/${name}_controller.ts`, false);
  const actions = await ask.chooseMany(
    'actions',
    'Actions to eject (select none for all):',
    chosenActions(source, []).map((value) => ({ value })),
    (chosen) => interview.problem({ args: [name, ...chosen] }),
  );
  interview.args = [name, ...actions];
}
