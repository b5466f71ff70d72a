type Command = (args: string[]) => string;

const commands: Record<string, Command> = {};

/** Runs the command that the first word names, and returns what to print. */
export function main([name = 'help', ...args]: string[]): string {
  if (Object.hasOwn(commands, name)) return commands[name]?.(args) ?? '';
  const help = `Commands: ${['help', ...Object.keys(commands)].join(', ')}`;
  if (name === 'help') return help;
  throw new Error(`There is no command ${name}. ${help}`);
}
