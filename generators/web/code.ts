import { compareModules, compareNames, type Import } from '../core/syntax/imports.ts';
import { LINE_WIDTH } from '../core/syntax/style.ts';
import { literal } from '../core/words/literal.ts';

export type Value =
  string | number | boolean | readonly string[] | ReadonlyMap<string, string | null> | undefined;

function propertyCode([key, value]: [string, string | null]): string {
  return `${/^[a-z]\w*$/i.test(key) ? key : literal(key)}: ${value === null ? 'null' : literal(value)}`;
}

export function valueCode(value: NonNullable<Value>): string {
  if (typeof value === 'object')
    return 'get' in value
      ? `{ ${[...value].map(propertyCode).join(', ')} }`
      : `[${value.map(literal).join(', ')}]`;
  return typeof value === 'string' ? literal(value) : String(value);
}

/** `key: value` for each option that is not undefined. */
export function optionEntries(options: Record<string, Value>): string[] {
  return Object.entries(options).flatMap(([key, value]) =>
    value === undefined ? [] : `${key}: ${valueCode(value)}`,
  );
}

/** `name(first, { option: 1 })` */
export function callCode(
  name: string,
  args: readonly string[],
  options: Record<string, Value> = {},
): string {
  const entries = optionEntries(options);
  return `${name}(${[...args, ...(entries.length > 0 ? [`{ ${entries.join(', ')} }`] : [])].join(', ')})`;
}

/** An object literal with a property on each line, for a line that is indented by `margin`. */
export function objectCode(properties: readonly string[], margin = ''): string {
  return properties.length > 0
    ? `{\n${properties.map((property) => `${margin}  ${property},\n`).join('')}${margin}}`
    : '{}';
}

/** The import statements of a new file, merged and sorted. */
export function importsCode(imports: readonly Import[]): string {
  const modules = [...new Set(imports.map(({ from }) => from))].sort(compareModules);
  const bare = (name: string): string => name.replace(/^type /, '');
  return modules
    .map((module) => {
      const wanted = imports.filter(({ from }) => from === module);
      const all = new Set(wanted.map(({ name }) => name));
      const names = [...all]
        .filter((name) => name === bare(name) || !all.has(bare(name)))
        .sort((a, b) => compareNames(bare(a), bare(b)));
      const statement = (clause: string): string => `import ${clause} from ${literal(module)};`;
      if (wanted.some((each) => each.default)) return statement(names.join());
      const onlyTypes = names.every((name) => name !== bare(name));
      const line = statement(
        onlyTypes ? `type { ${names.map(bare).join(', ')} }` : `{ ${names.join(', ')} }`,
      );
      return line.length <= LINE_WIDTH || names.length === 1 ? line : statement(objectCode(names));
    })
    .join('\n');
}

export function fromRuntime(...names: string[]): Import[] {
  return names.map((name) => ({ name, from: '#railsish' }));
}

/** An export of a file under app/ or test/, by the subpath imports of the app's package.json. */
export function fromApp(name: string, path: string): Import {
  return { name, from: `#${path}` };
}

export const APPLICATION_CONTROLLER = fromApp(
  'ApplicationController',
  'app/controllers/application_controller.ts',
);

/** `{condition && <element />}`, for a line that is indented by `margin`. */
export function guardedJsx(condition: string, element: string, margin: string): string {
  const line = `{${condition} && ${element}}`;
  return margin.length + line.length <= LINE_WIDTH
    ? line
    : `{${condition} && (\n${margin}  ${element}\n${margin})}`;
}

/** A JSX tag that ends in `>` or `/>`, for a line that is indented by `margin`. */
export function jsxTag(
  name: string,
  attributes: readonly string[],
  end: '>' | '/>',
  margin: string,
): string {
  const line = `<${name} ${attributes.join(' ')}${end === '>' ? '' : ' '}${end}`;
  if (margin.length + line.length <= LINE_WIDTH) return line;
  return `<${name}${attributes.map((attribute) => `\n${margin}  ${attribute}`).join('')}\n${margin}${end}`;
}
