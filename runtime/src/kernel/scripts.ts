/** How to run one of the app's scripts, with the package manager that started this one. */
export function scriptCommand(name: string): string {
  const manager = /^(pnpm|yarn)\//.exec(process.env.npm_config_user_agent ?? '')?.[1] ?? 'npm';
  return `${manager} run ${name}`;
}
