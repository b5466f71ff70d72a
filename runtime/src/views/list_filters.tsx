import { type ComponentChildren, createElement, type VNode } from 'preact';
import { currentController } from '../http/controller.ts';
import { FIND_PREFIX, searchesIn } from '../http/finding.ts';
import { formatDate, formatReading, PLAIN } from '../kernel/language/formats.ts';
import { currentLocale, hasLanguages } from '../kernel/language/languages.ts';
import {
  translatable,
  translate,
  translateLabel,
  translateRich,
} from '../kernel/language/messages.ts';
import { inputSpelling } from '../kernel/language/typed_values.ts';
import { inSentence } from '../kernel/language/wording.ts';
import { currentTimeZone } from '../kernel/time_zone.ts';
import { formCriteria, TIME_PREFIX } from '../lists/choosing/filter_form.ts';
import {
  BOUNDS_LOCALE,
  type Criterion,
  criterionOf,
  type Narrowing,
  narrowingParameter,
  type Test,
} from '../lists/criteria.ts';
import type { PagedList } from '../lists/paging.ts';
import { definitionOf, targetOf } from '../model/definition.ts';
import { boolean, plainText } from '../model/fields/casts.ts';
import { EnumColumn } from '../model/fields/enums.ts';
import { isNumeric } from '../model/fields/local_input.ts';
import { shownText } from '../model/fields/shown_values.ts';
import type { AnyModel, ModelClass } from '../model/model.ts';
import { fieldLabel, valueLabel } from '../model/names.ts';
import { Query } from '../model/query/query.ts';
import { useLoaded } from '../rendering/render.tsx';
import { askedLookup, useChoices } from './choices.tsx';
import { RecordLink } from './values.tsx';

type Options = readonly (readonly [value: string, label: string])[];
type Props = { list: PagedList };
type InputProps = Props & { criterion: Criterion };

/** Asks for the records that a reference can be filtered by. Reading them for every list would cost as much as the list. */
const CHOOSE = '_choose';
const YES_OR_NO: Options = [
  ['true', translatable('Yes')],
  ['false', translatable('No')],
];
const EMPTY_OR_NOT: Options = [
  ['true', translatable('Empty')],
  ['false', translatable('Not empty')],
];
const PICKERS: Record<string, [type: string, takes: RegExp]> = {
  date: ['date', /^(\d{4}-\d\d-\d\d)?$/],
  time: ['time', /^(\d\d:\d\d)?$/],
  datetime: ['date', /^(\d{4}-\d\d-\d\d(T\d\d:\d\d)?)?$/],
};
/** A lookup runs the list's action, which these would slow down. An empty table has the form only while it is narrowed. */
const NEEDLESS = /^(page$|sort$|direction$|_find_|_time_|_choose$)/;
const NEEDLESS_OR_NARROWING = new RegExp(`${NEEDLESS.source}|^(term$|filter\\[)`);

/**
 * Renders a hidden input for each `[name, value]` pair. Use it to carry values through a
 * confirmation form. A name can appear more than once.
 *
 * @example
 * ```tsx
 * function ConfirmView({ ids }: { ids: number[] }) {
 *   return (
 *     <Form action="/posts/archive">
 *       {hiddenInputs(ids.map((id) => ['ids', String(id)]))}
 *       <button type="submit">Archive {ids.length} posts</button>
 *     </Form>
 *   );
 * }
 * ```
 */
export function hiddenInputs(pairs: readonly (readonly [string, string])[]): VNode[] {
  return pairs.map(([name, value]) => (
    <input key={name + value} type="hidden" name={name} value={value} />
  ));
}

function asked(list: PagedList, key: string, test: Test): Narrowing | undefined {
  const found = list.state.within.find((each) => each.key === key && each.test === test);
  return found && asTyped(list, found);
}

/** What an input or a filter in use is called, such as "Price from". */
function nameOf({ model }: PagedList, name: string, test: Test): string {
  const field = fieldLabel(model, name);
  if (test === 'from') return translate('{field} from', { field });
  if (test === 'to') return translate('{field} to', { field });
  return test === 'empty' ? translate('{field} empty', { field }) : field;
}

/** A filter as the form sends it, with its bounds in the visitor's spelling. */
function asTyped({ model }: PagedList, by: Narrowing): Narrowing {
  const column = definitionOf(model).columns.get(by.key);
  if (by.problem || by.test === 'is' || !column || !isNumeric(column)) return by;
  return {
    ...by,
    values: by.values.map((value) => inputSpelling(plainNumber(value), currentLocale())),
  };
}

function plainNumber(text: string): string {
  return currentLocale() === PLAIN ? text : plainText(text);
}

function targetIn(list: PagedList, field: string): ModelClass {
  return targetOf<AnyModel>(definitionOf(list.model).association(field));
}

function Select(
  { list, criterion: { field, key } }: InputProps,
  test: Test,
  options: Options,
  autofocus = false,
): VNode {
  const { values = [], problem } = asked(list, key, test) ?? {};
  const isFixed = options === YES_OR_NO || options === EMPTY_OR_NOT;
  const chosen = isFixed ? values.map((value) => String(boolean.safeParse(value).data)) : values;
  const name = fieldLabel(list.model, field);
  return (
    <select
      name={narrowingParameter(key, test)}
      aria-label={test === 'empty' ? translate('{field} empty or not', { field: name }) : name}
      aria-invalid={problem ? true : undefined}
      multiple={values.length > 1}
      autofocus={autofocus}
    >
      <option value="">{test === 'empty' ? translate('Empty or not') : translate('Any')}</option>
      {options.map(([value, label]) => (
        <option key={value} value={value} selected={chosen.includes(value)}>
          {isFixed ? translateLabel(label) : label}
        </option>
      ))}
    </select>
  );
}

function Bound(
  { list, criterion: { field, key, type } }: InputProps,
  test: Test,
): ComponentChildren {
  const { values: [value = ''] = [], problem } = asked(list, key, test) ?? {};
  // A picker would drop a value that it cannot show.
  const [picker, takes] = PICKERS[type] ?? [];
  const fits = !problem && takes?.test(value);
  // A browser's box for both sends nothing for a date alone, so the time has a box of its own.
  const hasTime = fits && type === 'datetime';
  const [shown, time = ''] = hasTime ? value.split('T') : [value];
  const [name, id] = [narrowingParameter(key, test), `filter-${key}-${test}`];
  const label = nameOf(list, field, test);
  const attributes = {
    type: fits ? picker : 'text',
    id,
    name,
    value: shown,
    inputmode: picker || currentLocale() !== PLAIN ? undefined : 'decimal',
    'aria-label': label,
    'aria-invalid': problem ? true : undefined,
  };
  return (
    <div class={hasTime ? 'bound moment' : 'bound'}>
      <label class="hint" for={id}>
        {test === 'from' ? translate('From') : translate('To')}
      </label>
      {createElement('input', attributes)}
      {hasTime && (
        <input
          type="time"
          name={TIME_PREFIX + name}
          value={time}
          aria-label={translate('{field}: time, optional', { field: label })}
        />
      )}
    </div>
  );
}

function Reference(props: InputProps, isOpen: boolean): ComponentChildren {
  const {
    list,
    criterion: { field, key },
  } = props;
  if (!isOpen)
    return (
      <button
        type="submit"
        class="button"
        name={CHOOSE}
        value={key}
        aria-label={translate('Choose {field}', {
          field: inSentence(fieldLabel(list.model, field)),
        })}
      >
        {translate('Choose…')}
      </button>
    );
  const { values = [], problem } = asked(list, key, 'is') ?? {};
  const chosen = problem ? [] : values;
  const { choices, isSearched, finder } = useChoices(targetIn(list, field), key, chosen, {
    needless: list.total > 0 ? NEEDLESS_OR_NARROWING : NEEDLESS,
    outcome: (match) =>
      match && chosen.includes(match)
        ? translate('It is chosen.')
        : chosen.length > 0
          ? translate(
              'The choice is as it was, so this search does not narrow the list. Choose one, then apply the filters.',
            )
          : translate(
              'Nothing is chosen, so this search does not narrow the list. Choose one, then apply the filters.',
            ),
  });
  const hasFocus = isSearched || currentController().param(CHOOSE) === key;
  const unseen = chosen
    .filter((value) => !choices.some(([id]) => id === value))
    .map((id) => [id, `#${id}`] as const);
  return (
    <>
      {Select(props, 'is', [...unseen, ...choices], hasFocus)}
      {finder}
    </>
  );
}

/** The tests that the form has inputs for. Text has the search box. */
function offeredTests({ type, tests }: Criterion): Test[] {
  return tests.filter((test) => test !== 'is' || ['enum', 'boolean', 'reference'].includes(type));
}

function Inputs(props: InputProps, isOpen: boolean): VNode {
  const { field, key, type } = props.criterion;
  const column = definitionOf(props.list.model).columns.get(key);
  const input = (test: Test): ComponentChildren => {
    if (test === 'empty') return Select(props, test, EMPTY_OR_NOT);
    if (test !== 'is') return Bound(props, test);
    if (type === 'reference') return Reference(props, isOpen);
    return Select(
      props,
      test,
      column instanceof EnumColumn
        ? column.values.map((value: string) => [value, valueLabel(props.list.model, field, value)])
        : YES_OR_NO,
    );
  };
  return (
    <fieldset>
      <legend>
        {fieldLabel(props.list.model, field)}
        {type === 'datetime' && (
          <small> {translate('in {zone}', { zone: currentTimeZone().name })}</small>
        )}
      </legend>
      {offeredTests(props.criterion).map(input)}
    </fieldset>
  );
}

export function FilterForm({ list }: Props): VNode | null {
  const {
    model,
    filters,
    state: { within },
  } = list;
  const criteria = formCriteria(model, filters).filter((each) => offeredTests(each).length > 0);
  if (criteria.length === 0) return null;
  const query = Object(currentController().request.query);
  const isChoosing = CHOOSE in query || FIND_PREFIX in query || searchesIn(query).length > 0;
  const isOpen = !list.query || isChoosing || !!askedLookup();
  const others = within.filter(
    ({ key, test, problem }) =>
      !problem && !criteria.some((each) => each.key === key && offeredTests(each).includes(test)),
  );
  return (
    <details class="filters" open={isOpen}>
      <summary class="button">{translate('Filters')}</summary>
      <form class="card">
        {/* Enter presses a form's first button, which must not be a Choose. */}
        <input type="submit" hidden />
        {hiddenInputs(list.parameters({ within: others.map((by) => asTyped(list, by)) }))}
        {hasLanguages() && <input type="hidden" name={BOUNDS_LOCALE} value={currentLocale()} />}
        {criteria.map((criterion) => Inputs({ list, criterion }, isOpen || within.length > 0))}
        <div class="actions">
          <button type="submit" class="button primary">
            {translate('Apply filters')}
          </button>
        </div>
      </form>
    </details>
  );
}

/** A value of a filter as a page shows it. A moment's is a day, or a day and a time. */
function shown({ model }: PagedList, { key }: Narrowing, text: string): string {
  const definition = definitionOf(model);
  const { type } = definition.column(key);
  if (currentLocale() === PLAIN && type !== 'enum')
    return type === 'datetime' ? text.replace('T', ' ') : text;
  if (type !== 'datetime') return shownText(definition, key, text);
  return /^[\d-]{10}T\d\d:\d\d$/.test(text) ? formatReading(text) : formatDate(text);
}

function either(choices: readonly ComponentChildren[]): ComponentChildren {
  return choices.reduce((one, other) =>
    translateRich('{one} or {other}', { one: <>{one}</>, other: <>{other}</> }),
  );
}

function Wanted({ list, by }: Props & { by: Narrowing }): ComponentChildren {
  const { field, test, values } = by;
  const { type } = criterionOf(list.model, field);
  const isYes = boolean.safeParse(values[0]).data;
  if (test === 'empty') return isYes ? translate('empty') : translate('not empty');
  if (test !== 'is') {
    const value = shown(list, by, values[0] ?? '');
    return test === 'from'
      ? translate('from {value}', { value })
      : translate('to {value}', { value });
  }
  if (type === 'boolean' && values.length === 1) return isYes ? translate('Yes') : translate('No');
  if (type === 'datetime' && currentLocale() === PLAIN) return values[0];
  if (type !== 'reference') return either(values.map((value) => shown(list, by, value)));
  const records = useLoaded(`narrowed ${field}`, () =>
    new Query(targetIn(list, field)).where({ id: values }).all(),
  );
  return either(
    values.map((id) => {
      const record = records?.find((each) => String(each.id) === id);
      return record ? RecordLink({ record }) : `#${id}`;
    }),
  );
}

/** Says how the list is narrowed, and leads to the list without each filter. */
export function ActiveFilters({ list }: Props): VNode {
  const { within } = list.state;
  return (
    <ul class="narrowed" aria-label={translate('Filters in use')}>
      {within.map((by) => {
        const name = nameOf(list, by.field, by.test);
        return (
          <li key={name} class={by.problem ? 'wrong' : undefined}>
            {by.problem ? (
              <span role="alert">
                {translate('{field}: “{value}” {message}', {
                  field: name,
                  value: by.values.join(', '),
                  message: by.problem,
                })}
              </span>
            ) : (
              <span>
                {translateRich('{field}: {value}', {
                  field: fieldLabel(list.model, by.field),
                  value: <Wanted list={list} by={by} />,
                })}
              </span>
            )}
            <a
              href={list.link({ page: 1, within: within.filter((each) => each !== by) })}
              aria-label={translate('Clear {filter}', { filter: inSentence(name) })}
            >
              ×
            </a>
          </li>
        );
      })}
      <li class="all">
        <a href={list.link({ page: 1, within: [] })}>{translate('Show all')}</a>
      </li>
    </ul>
  );
}
