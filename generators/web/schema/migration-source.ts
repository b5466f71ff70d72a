import type { CallExpression, Node } from '@babel/types';
import * as v from 'valibot';
import { findList } from '../../core/syntax/places.ts';
import {
  descendants,
  endOf,
  keyOf,
  parseSource,
  ShapeError,
  startOf,
  stringOf,
} from '../../core/syntax/source.ts';
import { type Column, timestampColumns } from './columns.ts';
import type { Step } from './steps.ts';

const scalar = v.optional(v.union([v.string(), v.number(), v.boolean()]));
const [flag, count] = [v.optional(v.boolean()), v.optional(v.number())];

export const columnOptions = v.object({
  required: v.optional(v.union([v.boolean(), v.literal('in the model')])),
  default: scalar,
  unique: flag,
  ignoreCase: flag,
  index: flag,
  limit: count,
  precision: count,
  scale: count,
  onDelete: v.optional(v.string()),
  column: v.optional(v.string()),
  within: v.optional(v.string()),
  sequence: v.optional(v.array(v.string())),
  marksRemoved: flag,
});

export const oneOfCheck = v.object({
  columns: v.array(v.string()),
  required: v.optional(v.union([v.boolean(), v.literal('in the model')]), false),
});

/** What a literal stands for. Other code gives nothing. */
function plainValue(node: Node | null | undefined): unknown {
  if (node?.type === 'ArrayExpression') return node.elements.map(plainValue);
  if (node?.type === 'ObjectExpression')
    return Object.fromEntries(
      node.properties.map((each) => [
        keyOf(each),
        each.type === 'ObjectProperty' ? plainValue(each.value) : undefined,
      ]),
    );
  if (
    node?.type === 'UnaryExpression' &&
    node.operator === '-' &&
    node.argument.type === 'NumericLiteral'
  )
    return -node.argument.value;
  return node?.type === 'NumericLiteral' || node?.type === 'BooleanLiteral'
    ? node.value
    : stringOf(node);
}

/** The calls under a node of the methods of its first parameter, such as `t.string()`, in order. */
function callsOnParameter(
  owner: Node | undefined,
): { method: string; args: CallExpression['arguments'] }[] {
  const [parameter] = owner && 'params' in owner ? owner.params : [];
  if (!owner || parameter?.type !== 'Identifier') return [];
  return descendants(owner).flatMap((node) => {
    if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return [];
    const { object, property } = node.callee;
    const isOwn = object.type === 'Identifier' && object.name === parameter.name;
    return isOwn && property.type === 'Identifier'
      ? [{ method: property.name, args: node.arguments }]
      : [];
  });
}

function columnsIn(callback: Node | undefined): Column[] {
  return callsOnParameter(callback).flatMap(({ method: type, args }) => {
    if (type === 'timestamps') return timestampColumns();
    const [name, table] = args.map(stringOf);
    const { success, output } = v.safeParse(
      columnOptions,
      plainValue(args[type === 'references' ? 2 : 1]) ?? {},
    );
    return name ? [{ name, type, table, options: success ? output : {} }] : [];
  });
}

function stepsOfCall(kind: string, args: CallExpression['arguments']): Step[] {
  const [table, ...names] = args.map(stringOf);
  const [first, second] = names;
  if (!table) return [];
  switch (kind) {
    case 'createTable':
    case 'dropTable':
    case 'addColumns':
      return [{ kind, table, columns: columnsIn(args[1]), indexes: [] }];
    case 'removeColumns':
      return [
        {
          kind,
          table,
          columns: names.map((name = '') => ({ name, type: '', options: {} })),
          indexes: [],
        },
      ];
    case 'changeColumn':
      return columnsIn(args[1]).map((to) => ({ kind, table, from: to, to }));
    case 'renameColumn':
      return first && second ? [{ kind, table, from: first, to: second }] : [];
    case 'renameTable':
      return first ? [{ kind, table, to: first }] : [];
    case 'removeOneOf':
      return first ? [{ kind: 'setOneOf', table, name: first }] : [];
    case 'setOneOf': {
      const options: object = Object(plainValue(args[3]));
      const to = v.safeParse(oneOfCheck, { ...options, columns: plainValue(args[2]) });
      return first && to.success ? [{ kind, table, name: first, to: to.output }] : [];
    }
    case 'addIndex':
    case 'removeIndex': {
      const columns = plainValue(args[1]);
      const options = plainValue(args[2]);
      const unique = v.is(v.object({ unique: v.literal(true) }), options);
      const caseless = v.is(v.object({ ignoreCase: v.array(v.string()) }), options) && {
        ignoreCase: options.ignoreCase,
      };
      return v.is(v.array(v.string()), columns)
        ? [{ kind, table, index: { columns, unique, ...caseless } }]
        : [];
    }
    default:
      return [];
  }
}

/**
 * The steps of a migration's way up, as far as they are plain calls. They say no more than the calls do, so not what
 * a removed column was like. `isOpaque` says that it may change the schema in other ways too.
 */
export function readMigration(path: string, text: string): { steps: Step[]; isOpaque: boolean } {
  try {
    const item = findList(parseSource(text, path), { call: 'migration' }).items.find(
      (each) => keyOf(each) === 'up',
    );
    if (!item) return { steps: [], isOpaque: true };
    const calls = callsOnParameter(item.type === 'ObjectProperty' ? item.value : item);
    const steps = calls.map(({ method, args }) => stepsOfCall(method, args));
    const code = text.slice(startOf(item), endOf(item)).replace(/^\s*\/\/.*/gm, '');
    const hasOtherMeans = /\.schema\b|\b(alter|create)\s+table\b|\bfor\s*\(|\.forEach\(/i.test(
      code,
    );
    return {
      steps: steps.flat(),
      isOpaque: hasOtherMeans || steps.some(({ length }) => length === 0),
    };
  } catch (error) {
    if (error instanceof ShapeError) return { steps: [], isOpaque: true };
    throw error;
  }
}
