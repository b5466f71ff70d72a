import { flagName } from '../words/command-line.ts';
import type { Flags } from '../words/flags.ts';

function describeFlags(heading: string, flags: Flags): string[] {
  const rows = Object.entries(flags).map(([key, { spec }]) => {
    const names = `${spec.short ? `-${spec.short}, ` : '    '}${flagName(key)}${spec.placeholder ? `=${spec.placeholder}` : ''}`;
    const fallback = spec.default && String(spec.default) ? ` (default: ${spec.default})` : '';
    return { names, text: spec.description + fallback };
  });
  const width = Math.max(...rows.map(({ names }) => names.length));
  return rows.length > 0
    ? [
        `${heading}:\n${rows.map(({ names, text }) => `  ${names.padEnd(width)}  ${text}`).join('\n')}`,
      ]
    : [];
}

export function helpText(
  usageLine: string,
  own: Flags,
  common: Flags,
  usage: string | undefined,
): string {
  return [
    `Usage:\n  ${usageLine} [options]`,
    ...(usage ? [usage] : []),
    ...describeFlags('Options', own),
    ...describeFlags('General options', common),
  ].join('\n\n');
}
