// After `if (post.author)`, tsc knows that there is an author, but not inside a function written there.
import type { Node } from '@babel/types';
import { descendants, endOf, startOf } from '../../core/syntax/source.ts';
import type { Syntax } from './syntax.ts';

/** The part of a node that may tell tsc more about a type. */
function checkedBy(node: Node): Node[] {
  if ('test' in node && node.test) return [node.test];
  if (node.type === 'SwitchStatement') return [node.discriminant];
  if (node.type === 'LogicalExpression' || node.type === 'AssignmentExpression') return [node.left];
  const call = node.type === 'ExpressionStatement' ? node.expression : undefined;
  return call?.type === 'CallExpression' ? call.arguments : [];
}

/** Whether code might no longer compile if it were moved into an arrow function. */
export function reliesOnCheck(syntax: Syntax, code: Node): boolean {
  const spelling = (node: Node): string =>
    syntax.source.text.slice(startOf(node), endOf(node)).replace(/[\s?!]/g, '');
  const scope = syntax.ancestorsOf(code).findLast((each) => syntax.functionOf(each));
  const around = scope ? descendants(scope) : [];
  const assigned = around.flatMap((node) =>
    node.type === 'AssignmentExpression' ? spelling(node.left) : [],
  );
  const checked = around
    .flatMap(checkedBy)
    .filter((node) => endOf(node) <= startOf(code))
    .flatMap((node) => descendants(node))
    .filter(
      (node) =>
        node.type.endsWith('MemberExpression') ||
        (node.type === 'Identifier' && assigned.includes(node.name)),
    )
    .map(spelling);
  return descendants(code).some((node) => checked.includes(spelling(node)));
}
