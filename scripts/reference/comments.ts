import type { Node } from '@babel/types';

export interface Example {
  language: 'ts' | 'tsx';
  code: string;
}

export interface DocComment {
  /** The Markdown before the first `@example`. */
  text: string;
  examples: Example[];
  /** Whether an `@example` tag is followed by anything but one fenced `ts` or `tsx` block. */
  hasMalformedExample: boolean;
  isInternal: boolean;
}

/** The doc comment directly above a node. Line comments, such as a linter's, may come between. */
export function docCommentOf(node: Node): DocComment | undefined {
  const comment = node.leadingComments?.findLast(
    ({ type, value }) => type === 'CommentBlock' && value.startsWith('*'),
  );
  if (!comment) return undefined;
  const body = comment.value.replace(/^[ \t]*\* ?/gm, '').trim();
  const [text = '', ...tagged] = body.split(/^@example\b/m).map((part) => part.trim());
  const examples = tagged.flatMap((part): Example[] => {
    const [, language, code] = /^```(tsx?)\n((?:(?!```).*\n)+)```$/.exec(part) ?? [];
    return code ? [{ language: language === 'tsx' ? 'tsx' : 'ts', code: code.trimEnd() }] : [];
  });
  return {
    text,
    examples,
    hasMalformedExample: examples.length < tagged.length,
    isInternal: /(^|\s)@internal\b/.test(text),
  };
}
