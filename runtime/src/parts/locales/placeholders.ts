import { placeholdersOf } from '../../extend.ts';

/** A message that has one of a model's names is given them all. */
const MODEL_NAMES = ['{model}', '{models}', '{Model}', '{Models}'];

const REASONS: Record<string, string> = {
  MISSING_OTHER_CLAUSE: 'A plural or select needs the branch "other".',
  EXPECT_ARGUMENT_CLOSING_BRACE: 'A brace is not closed.',
  MALFORMED_ARGUMENT: "A placeholder must be one word in braces. Write a brace itself as '{'.",
  INVALID_ARGUMENT_TYPE: 'After a name, use plural, select, selectordinal, number, date or time.',
};

interface Finding {
  text: string;
  isFatal: boolean;
}

function parsed(message: string, original: string): string[] | string {
  if (!/[{<]/.test(message)) return [];
  try {
    return placeholdersOf(message, original);
  } catch (error) {
    return error instanceof Error ? error.message : String(error);
  }
}

/** What is wrong with a message, compared with the English one and with its key. */
export function placeholderProblem(
  key: string,
  message: string,
  english: string,
): Finding | undefined {
  const found = parsed(message, english);
  if (typeof found === 'string')
    return { text: `is not a valid ICU message. ${REASONS[found] ?? found}`, isFatal: true };
  // A key such as "invoice.sent" says nothing about the values, so then the English message does.
  const original = key.includes(' ') || key.includes('{') ? key : english;
  const given = message === original ? found : parsed(original, english);
  if (typeof given === 'string') return undefined;
  const hasModel = (names: string[]): boolean => names.some((name) => MODEL_NAMES.includes(name));
  const allowed = hasModel(given) ? [...new Set([...given, ...MODEL_NAMES, '{gender}'])] : given;
  const unknown = found.filter((name) => !allowed.includes(name));
  if (unknown.length > 0) {
    const way = allowed.length > 0 ? `It can use ${allowed.join(', ')}.` : 'It can use none.';
    return { text: `has the unknown placeholder ${unknown.join(', ')}. ${way}`, isFatal: true };
  }
  const lost = given.filter((name) =>
    MODEL_NAMES.includes(name) ? !hasModel(found) : !found.includes(name),
  );
  return lost.length > 0 ? { text: `leaves out ${lost.join(', ')}.`, isFatal: false } : undefined;
}
