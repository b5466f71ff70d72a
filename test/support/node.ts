import { NPM_INSTALL, run } from './installation.ts';
import { Project } from './project.ts';

/** Installs the latest Node of a major version, and gives the folder of its program. */
export function installNode(major) {
  // The npm package `node` is a wrapper around this one.
  const binary = `node-${process.platform}-${process.arch}`;
  const home = new Project();
  run('npm', [...NPM_INSTALL, '--prefix', home.root, `${binary}@${major}`]);
  return home.path(`node_modules/${binary}/bin`);
}
