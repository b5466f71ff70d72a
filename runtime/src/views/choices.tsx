import type { VNode } from 'preact';
import {
  ANY_ROW,
  fullLabel,
  LOOKUP_HEADER,
  type Matches,
} from '../assets/browser/enhancements/protocol.ts';
import { compareText } from '../database/alphabet.ts';
import { currentController } from '../http/controller.ts';
import { FIND_PREFIX, isFinding, LONGEST_SEARCH, searchesIn } from '../http/finding.ts';
import { allowBack } from '../http/forms/allow_back.ts';
import { tickName } from '../http/ticks.ts';
import { hasLanguages } from '../kernel/language/languages.ts';
import { translate } from '../kernel/language/messages.ts';
import { digest } from '../kernel/secrets.ts';
import { localPath } from '../kernel/text/urls.ts';
import { type Found, findChoices } from '../lists/choosing/matches.ts';
import { definitionOf } from '../model/definition.ts';
import type { AnyModel, ModelClass } from '../model/model.ts';
import type { Key } from '../model/record.ts';
import { idsIn } from '../model/table/keys.ts';
import { currentPage, useLoaded } from '../rendering/render.tsx';

/** Past this, a field offers only the first ones, and a search box finds the others. */
const MOST_CHOICES = 100;
/** Each row of a form repeats its choices, so a form with more rows than this offers only a few. */
const MANY_ROWS = 100;
const FEW_CHOICES = 10;
const MOST_MATCHES = 20;
/** Carries the address at which a form was opened, since a GET of its action is another page. */
const PAGE_FIELD = '_opened_at';
const NOTHING: Found = { chosen: [], matches: [], hasMore: false };

/** The ids that a link to a new record's form names, as in `/posts/new?author_id=3`. */
export function suggestedIds(record: AnyModel, target: ModelClass, name: string): Key[] {
  const { isPost, params } = currentController();
  return (record.isNew && !isPost && idsIn(definitionOf(target), params[name])) || [];
}

/** The field and search term of a picker's lookup, if this request is one. */
export function askedLookup(): URLSearchParams | undefined {
  const { method, headers } = currentController().request;
  const asked = method === 'GET' && !currentPage().isPart && headers[LOOKUP_HEADER];
  return typeof asked === 'string' ? new URLSearchParams(asked) : undefined;
}

function matchesInWords({ matches: { length: count }, hasMore }: Found): string {
  if (hasMore) return translate('The first {count, number}. Type more to narrow.', { count });
  return translate('{count, plural, =0 {No matches.} one {# match.} other {# matches.}}', {
    count,
  });
}

function searchInWords(term: string, { matches, hasMore }: Found): string {
  return hasMore
    ? translate('Found for “{term}”: over {count, number}.', { term, count: MOST_CHOICES })
    : translate('Found for “{term}”: {count, number}.', { term, count: matches.length });
}

/**
 * Sends the matches as JSON instead of the page. The lookup runs inside the field's component, so
 * only a visitor who is shown the field can search it.
 */
function useLookup(target: ModelClass, name: string, typed: string): void {
  const term = typed.trim().slice(0, LONGEST_SEARCH).toWellFormed();
  const found = useLoaded(`lookup ${name}`, () =>
    findChoices(target, { term, limit: MOST_MATCHES }),
  );
  if (!found) return;
  const answer: Matches = {
    matches: found.matches.map((match) => ({ ...match, tick: tickName(name, match.id) })),
    hasMore: found.hasMore,
    inWords: hasLanguages() ? matchesInWords(found) : undefined,
  };
  currentController().reply.type('application/json').header('cache-control', 'no-store');
  currentPage().data = JSON.stringify(answer);
}

/** The URL at which a GET returns the page that is being rendered. */
function pageAddress(needless: RegExp | undefined): string | undefined {
  const { request, body } = currentController();
  if (currentPage().isPart) return undefined;
  const address = request.method === 'GET' ? request.originalUrl : [body[PAGE_FIELD]].flat()[0];
  if (typeof address !== 'string' || !needless) return localPath(address);
  const [path = ''] = address.split('?', 1);
  const pairs = [...new URLSearchParams(address.slice(path.length))];
  const query = new URLSearchParams(pairs.filter(([name]) => !needless.test(name)));
  return localPath(query.size > 0 ? `${path}?${query}` : path);
}

/** Changes when any field of the page offers other records, or the same in another order. */
export function digestOfChoices(): string {
  const offered = [...currentPage().loaded].filter(([key]) => key.startsWith('choices '));
  return digest(JSON.stringify(offered)).slice(0, 8);
}

/** The same field of every row has the same lookup, also in a row that the script has added. */
function forAnyRow(name: string): string {
  return name.replace(/\.[\w-]+\./, `.${ANY_ROW}.`);
}

interface ChoiceOptions {
  /** For a field of a row: gives what each row has chosen, so that one query serves them all. */
  inRows?: { count: number; chosen(): unknown[] } | undefined;
  /** For a list's filter: the list's parameters that a lookup can do without. */
  needless?: RegExp;
  /** Says what came of a search, after the number of matches. */
  outcome?(onlyMatch: string | undefined): string;
}

interface Choices {
  /** Ids and names, sorted by name. */
  choices: [id: string, label: string][];
  /** The one record that a search has found. */
  onlyMatch: string | undefined;
  /** Whether the page is the answer to a search of this field, and should open at it. */
  isSearched: boolean;
  /** The search box, where there are too many to offer them all. The script makes a picker of it and the element before it. */
  finder: VNode | false;
}

/** The records to offer for the input `name`: those that are chosen, and the first others or those that were searched for. */
export function useChoices(
  target: ModelClass,
  name: string,
  chosen: readonly unknown[],
  { needless, outcome, inRows }: ChoiceOptions = {},
): Choices {
  const lookup = askedLookup();
  if (lookup) {
    if (forAnyRow(lookup.get('name') ?? '') === name)
      useLookup(target, name, lookup.get('term') ?? '');
    return { choices: [], onlyMatch: undefined, isSearched: false, finder: false };
  }
  const { params, body, isPost } = currentController();
  const term = searchesIn({ [FIND_PREFIX + name]: params[FIND_PREFIX + name] })[0]?.[1] ?? '';
  const shared = term ? undefined : inRows;
  const limit = shared && shared.count > MANY_ROWS ? FEW_CHOICES : MOST_CHOICES;
  const found =
    useLoaded(shared ? `choices ${forAnyRow(name)}` : `choices ${name} ${chosen}`, () =>
      findChoices(target, { term, limit, chosen: shared?.chosen() ?? chosen }),
    ) ?? NOTHING;
  const own = shared ? found.chosen.filter(({ id }) => chosen.includes(id)) : found.chosen;
  const { matches, hasMore } = found;
  const labels = new Map([...own, ...matches].map((each) => [each.id, fullLabel(each)]));
  const onlyMatch = term && matches.length === 1 ? matches[0]?.id : undefined;
  const isSearched = (term !== '' || params[FIND_PREFIX] === name) && (!isPost || isFinding(body));
  if (isSearched && isPost) allowBack();

  const lookupAt = pageAddress(needless);
  const box = FIND_PREFIX + name;
  return {
    choices: [...labels].sort(([, a], [, b]) => compareText(a, b)),
    onlyMatch,
    isSearched,
    finder: (term !== '' || hasMore) && (
      <div class="finder" data-lookup={lookupAt} data-name={name} data-posted={isPost || undefined}>
        {term && (
          <p class="hint" role="status">
            <strong>{`${searchInWords(term, found)} ${outcome?.(onlyMatch) ?? ''}`}</strong>
          </p>
        )}
        <label class="hint" for={box}>
          {!term && `${translate('The list has the first {count, number}.', { count: limit })} `}
          {translate('Look for another by its name or number:')}
        </label>
        <input type="search" id={box} name={box} autocomplete="off" />
        <button type="submit" class="button" name={FIND_PREFIX} value={name}>
          {translate('Find')}
        </button>
        {!needless && lookupAt && <input type="hidden" name={PAGE_FIELD} value={lookupAt} />}
      </div>
    ),
  };
}
