import { camelize, capitalize, classify, words } from '../core/words/inflection.ts';
import type { Names } from '../core/words/names.ts';
import { Refusal } from '../core/words/refusal.ts';
import { freeVariable, MODEL_MEMBERS } from '../layout/reserved.ts';

// The templates are plain code for a model named Team, which the linter can read. Another name is
// put in as they are copied.

/** The names of classes, types, fields and variables that the templates have for other things. */
const TAKEN =
  `browser controller digest email filter form home invitation inviter label link list member membership
  name other owner pair path query role sender token user`.split(/\s+/);

const NAME = /(?:\b([Aa]) )?([Tt]eams?)(?![a-z])/g;
/** What comes before the name where it is a word in a sentence, a message or a heading. */
const PROSE_BEFORE =
  /(?:\b(?:the|that|this|its|your|user's|other|another|which|each|every|no|one|current|second) |">)$/i;

export function assertUsableName({ className, namespace, singular }: Names): void {
  if (namespace.length > 0)
    throw new Refusal(
      `The model of teams cannot have a namespace. Use a name such as Organization.`,
    );
  if (TAKEN.includes(singular) || MODEL_MEMBERS.has(singular) || !freeVariable(singular, ''))
    throw new Refusal(
      `The generated code needs the name ${className} for something else. Use another, such as Organization.`,
    );
}

/** `renameUsers` is applied to the rest of the text, so that neither name can be changed by the other. */
export function teamRenamer(
  { className, singular, plural }: Names,
  renameUsers: (text: string) => string,
): (text: string) => string {
  const spell = (word: string, before: string, after: string, hasArticle: boolean): string => {
    const [name, isCapital] = [word.endsWith('s') ? plural : singular, word.startsWith('T')];
    const isSentenceStart = isCapital && /^ (are|not) /.test(after);
    const isProse = hasArticle || isSentenceStart || PROSE_BEFORE.test(before);
    if (isProse && !/^[\w]/.test(after))
      return isCapital ? capitalize(words(name).join(' ')) : words(name).join(' ');
    if (isCapital) return name === singular ? className : classify(name);
    return /^[A-Z]/.test(after) ? camelize(name) : name;
  };
  return (text) => {
    const spellings: string[] = [];
    const marked = text.replace(
      NAME,
      (whole, article: string | undefined, word: string, at: number) => {
        const [before, after] = [text.slice(0, at), text.slice(at + whole.length)];
        const name = spell(word, before.slice(-20), after.slice(0, 8), !!article);
        const start = article ? `${article}${/^(?!us|uni|eu)[aeiou]/.test(name) ? 'n' : ''} ` : '';
        spellings.push(start + name);
        return '\uE000';
      },
    );
    return renameUsers(marked).replace(/\uE000/g, () => spellings.shift() ?? '');
  };
}
