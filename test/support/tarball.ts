import { createHash } from 'node:crypto';
import fs from 'node:fs';

/** The path of the app's runtime package, if it has one. */
export const tarballOf = (app) =>
  JSON.parse(app.read('package.json')).dependencies.railsish?.replace('file:', '');

export const bytesOf = (app, path = tarballOf(app)) => fs.readFileSync(app.path(path));

/** Makes it look as if the app had been generated with another tarball. */
export function swapTarball(app, path, content) {
  const current = tarballOf(app);
  const digest = (bytes) => createHash('sha256').update(bytes).digest('hex');
  const [from, to] = [digest(bytesOf(app)), digest(content)];
  app.remove(current);
  app.write(path, content);
  for (const file of ['package.json', `.railsish/${app.list('.railsish')[0]}`])
    app.edit(file, (text) => text.replaceAll(current, path).replace(from, to));
}
