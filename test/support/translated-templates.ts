// What the built-in generators' code becomes in an app with locales.
import { withMessages } from '../../generators/web/translating/messages.ts';
import { keysIn } from '../../runtime/src/parts/locales/sources.ts';
import { onSqlite } from './legacy.ts';
import { newApp, Project } from './project.ts';

/** What a user names, such as a scaffold or a mailer, has "zebra" in its name. */
export function everyFeature(user = 'User', team = 'Team') {
  return [
    `basic-auth ${user}`,
    'model-security',
    `teams ${team}`,
    'two-factor',
    'passkeys',
    'openid google',
    'api',
    'queue',
    'scaffold ZebraHerd title:string! state:enum:wild:tame',
    'eject zebra_herds',
    'controller zebra_pages zebra_facts',
    'mailer Zebra zebra_news',
  ].map((command) => `${command} --skip-install`);
}

async function appOnDatabase() {
  const folder = new Project();
  onSqlite(
    folder.path('zoo.db'),
    `create table zebras (id integer primary key, name text);
     create view zebra_names as select name from zebras;`,
  );
  await folder.generate('app zoo --from=sqlite:zoo.db --skip-install --skip-git');
  return new Project(folder.path('zoo'));
}

function filesOf(app) {
  return Object.keys(app.snapshot())
    .filter((path) => /^(app|lib\/tasks)\/.*\.tsx?$/.test(path))
    .map((path) => ({ path, source: app.read(path), wrapped: withMessages(app.read(path), path) }));
}

/** The code of an app with every feature. */
export async function featureFiles(user, team) {
  return filesOf(await newApp(...everyFeature(user, team)));
}

/** The code from every template, also with other names for users and teams. */
export async function generatedFiles() {
  return [
    ...(await featureFiles()),
    ...(await featureFiles('Account', 'Organization')),
    ...filesOf(await appOnDatabase()),
  ];
}

/** The keys that the shipped translations must have for generated code. */
export function generatedKeys(files) {
  const keys = keysIn(files.map(({ wrapped }) => wrapped));
  return [...keys].filter((key) => !/zebra/i.test(key)).sort();
}
