import { parseSnippet } from '../../core/syntax/edits.ts';
import { endOf, keyOf, startOf } from '../../core/syntax/source.ts';
import { Refusal } from '../../core/words/refusal.ts';
import type { Attribute } from '../../web/fields/attributes.ts';
import { FIELDS, modelFile, readItems } from '../../web/models/models.ts';
import type { Subject } from '../plan.ts';

// A field's declaration, which may hold more of the user's than an attribute can say.

const OF_ATTRIBUTES = ['required', 'unique', 'ignoreCase', 'prefix', 'precision', 'scale'];

function parse(code: string) {
  const { source, node } = parseSnippet(code, 'properties', 'field.ts');
  const call =
    node.type === 'ObjectProperty' && node.value.type === 'CallExpression' ? node.value : undefined;
  const last = call?.arguments.at(-1);
  const options = last?.type === 'ObjectExpression' ? last.properties : [];
  return {
    hasComments: (source.file.comments?.length ?? 0) > 0,
    /** Its last argument is a variable, or something else that cannot be looked into. */
    isOpaque: Boolean(
      last && !/^((Object|Array|ArrowFunction)Expression|StringLiteral)$/.test(last.type),
    ),
    options: options.map((each) => ({
      key: keyOf(each) ?? '',
      code: source.text.slice(startOf(each), endOf(each)),
    })),
  };
}

function familyOf({ type, values }: Attribute): string {
  return type === 'text' ? 'string' : `${type} ${values ?? ''}`.trim();
}

/** The code of the options that a field keeps as it becomes `next`. Refuses if anything of the user's would be lost. */
export function ownOptions(subject: Subject, name: string, next: Attribute): string[] {
  const { tree, model, generator } = subject;
  const item = model && readItems(tree, modelFile(model), FIELDS).find(({ key }) => key === name);
  if (!model || !item) return [];
  const declared = subject.attribute(name);
  const { hasComments, isOpaque, options } = parse(item.code);
  const saysLength = declared?.type === 'string' || next.type === 'string';
  const own = options.filter(
    ({ key }) => !OF_ATTRIBUTES.includes(key) && !(key === 'maxLength' && saysLength),
  );
  if (
    declared &&
    !hasComments &&
    !isOpaque &&
    (own.length === 0 || familyOf(declared) === familyOf(next))
  )
    return own.map(({ code }) => code);
  throw new Refusal(
    `${name} has code of your own in ${modelFile(model)}, which might not fit the change. Edit the field there, then run: ${generator.commandFor('migration')} ${generator.args[0]} --auto`,
  );
}

/** The declaration with `unique: true`, or without it. Gives nothing where it has no plain options. */
export function withUnique(code: string, unique: boolean): string | undefined {
  const { isOpaque, options } = parse(code);
  const old = options.find(({ key }) => key === 'unique');
  if (isOpaque) return undefined;
  if (old && unique) return code.replace(old.code, 'unique: true');
  if (old)
    return options.length === 1
      ? code.replace(/(,\s*)?\{\s*unique\b[^{}]*\}(?=,?\s*\)$)/, '')
      : code.replace(new RegExp(`,\\s*${old.code}|${old.code},\\s*`), '');
  if (!unique) return code;
  const anchor = options.find(({ key }) => key === 'required') ?? options.at(-1);
  if (anchor) return code.replace(anchor.code, (found) => `${found}, unique: true`);
  return code.replace(
    /(\(?)(?:,?\s*\{\s*\})?,?\s*\)$/,
    (_end, open: string) => `${open || ', '}{ unique: true })`,
  );
}
