import { type Content, decode, type EditEffect } from '../ledger/format.ts';
import { type Edit, extractItems, type Item } from '../syntax/edits.ts';
import { parseSource, ShapeError } from '../syntax/source.ts';
import { plainText } from '../text/content.ts';
import { editsAt } from './edit.ts';
import type { Stage } from './run.ts';

/** Without what a formatter changes. */
function bare(code: string): string {
  return code.replace(/[\s,;'"()]/g, '');
}

function itemsIn(content: Content, path: string, { place }: Edit): Item[] {
  try {
    return extractItems(parseSource(plainText(decode(content)), path), place);
  } catch (error) {
    if (error instanceof ShapeError) return [];
    throw error;
  }
}

/** What a generated item was before its conversion. Gives nothing if it had none, or has been edited. */
export function originalOf(stage: Stage, path: string, item: Edit): EditEffect['original'] {
  const isItem = ({ code }: Pick<Edit, 'code'>): boolean => bare(code) === bare(item.code);
  const inserted = editsAt(stage, path, item.place).findLast(
    ({ effect }) => effect.original && isItem(effect),
  );
  if (inserted) return inserted.effect.original;

  const file = stage.ledger.history(path).findLast(({ effect }) => effect.kind === 'file')?.effect;
  if (file?.kind !== 'file' || !file.original) return undefined;
  const [converted, plain] = [
    itemsIn(file.written, path, item),
    itemsIn(file.original.written, path, item),
  ];
  const found = converted.length === plain.length ? plain[converted.findIndex(isItem)] : undefined;
  return found && !isItem(found) ? { code: found.code, imports: found.imports } : undefined;
}
