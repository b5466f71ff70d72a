import { installed, run } from '../support/installation.ts';
import { newApp } from '../support/project.ts';
import { report, sideBySide, timed } from './measure.ts';

const LINES = Array.from(
  { length: 20 },
  (_, n) => `scaffold Thing${n}x title:string! body:text price:decimal{8.2} done:boolean`,
);

export default async function benchRecipes() {
  const env = { ...process.env, ...installed().env };
  const inNewApp = (commands) => async () => {
    const app = await newApp();
    app.write('recipe.txt', LINES.join('\n'));
    return timed(() => {
      for (const command of commands) run('railsish', command.split(' '), { cwd: app.root, env });
    });
  };
  const results = await sideBySide(
    {
      'one recipe': inNewApp(['apply recipe.txt']),
      '20 commands': inNewApp(LINES.map((line) => `g ${line}`)),
    },
    5,
  );
  report('Writing 20 scaffolds', 'ms', results);
}
