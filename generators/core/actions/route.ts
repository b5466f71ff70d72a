import type { Node } from '@babel/types';
import { parseSnippet } from '../syntax/edits.ts';
import type { Import } from '../syntax/imports.ts';
import { findNode } from '../syntax/places.ts';
import { descendants, type Source, stringOf } from '../syntax/source.ts';
import { Refusal } from '../words/refusal.ts';
import { InsertAction } from './edit.ts';
import { type Action, layoutPart, type Run, type UpdateRun } from './run.ts';

/** Each request that the router calls under `root` answer, with the line of the call. */
function claimsUnder(run: Run, root: Node): Map<string, number | undefined> {
  const { claims, claimsUnder: own } = layoutPart(run, 'routes');
  if (own) return new Map(own(root));
  const claimed = new Map<string, number | undefined>();
  for (const node of descendants(root)) {
    if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') continue;
    const { property } = node.callee;
    const path = stringOf(node.arguments[0]);
    if (property.type !== 'Identifier' || path === undefined) continue;
    for (const claim of claims(property.name, path)) claimed.set(claim, node.loc?.start.line);
  }
  return claimed;
}

export class RouteAction implements Action {
  readonly kind = 'route';
  readonly subject: string;
  readonly imports: Import[];

  constructor(code: string, imports: Import[]) {
    this.subject = code;
    this.imports = imports;
  }

  create(run: Run): void {
    this.#insertion(run).create(run, (source) => this.#assertFree(run, source));
  }

  update(run: UpdateRun): void {
    this.#insertion(run).update(run, (source) => this.#assertFree(run, source));
  }

  assume(run: Run): void {
    this.#insertion(run).assume(run);
  }

  #insertion(run: Run): InsertAction {
    const { file, place } = layoutPart(run, 'routes');
    return new InsertAction(
      file,
      place,
      this.subject,
      { imports: this.imports, sorted: true },
      'route',
    );
  }

  #assertFree(run: Run, source: Source): void {
    const taken = claimsUnder(run, findNode(source, layoutPart(run, 'routes').place));
    const wanted = claimsUnder(run, parseSnippet(this.subject, 'statements', source.path).node);
    const clash = [...wanted.keys()].find((claim) => taken.has(claim));
    if (!clash) return;
    throw new Refusal(
      `${clash} is already routed, at ${source.path}:${taken.get(clash)}. Remove that route, or choose another name.`,
    );
  }
}
