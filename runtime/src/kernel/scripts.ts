/**
 * Returns the command that runs one of the app's scripts, for use in messages. It names the package
 * manager that started this process: npm, pnpm or Yarn.
 *
 * @example
 * ```ts
 * throw new SetupError(`The search index is missing. Run: ${scriptCommand('db:migrate')}`);
 * ```
 */
export function scriptCommand(name: string): string {
  const manager = /^(pnpm|yarn)\//.exec(process.env.npm_config_user_agent ?? '')?.[1] ?? 'npm';
  return `${manager} run ${name}`;
}
