import { NPM_INSTALL, run } from './installation.ts';
import { Project } from './project.ts';

/** Installs the latest Node of a major version, and gives the folder of its program. */
export function installNode(major) {
  // The processes that this one starts find it there too.
  const variable = `RAILSISH_NODE_${major}`;
  process.env[variable] ??= install(major);
  return process.env[variable];
}

/** Chooses the Node for `quickPath`, in this process and those that it starts. */
export function chooseQuickNode() {
  process.env.RAILSISH_QUICK_NODE = installNode(process.env.QUICK_NODE ?? 26);
}

function install(major) {
  // The npm package `node` is a wrapper around this one.
  const binary = `node-${process.platform}-${process.arch}`;
  const home = new Project();
  run('npm', [...NPM_INSTALL, '--prefix', home.root, `${binary}@${major}`]);
  return home.path(`node_modules/${binary}/bin`);
}
