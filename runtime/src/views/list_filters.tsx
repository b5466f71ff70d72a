import { type ComponentChildren, createElement, type VNode } from 'preact';
import { currentController } from '../http/controller.ts';
import { FIND_PREFIX, searchesIn } from '../http/finding.ts';
import { midSentence } from '../kernel/text/labels.ts';
import { choiceLabel, humanize } from '../kernel/text/words.ts';
import { currentTimeZone } from '../kernel/time_zone.ts';
import { formCriteria, TIME_PREFIX } from '../lists/choosing/filter_form.ts';
import {
  type Criterion,
  criterionOf,
  type Narrowing,
  narrowingParameter,
  type Test,
} from '../lists/criteria.ts';
import type { PagedList } from '../lists/paging.ts';
import { definitionOf, targetOf } from '../model/definition.ts';
import { boolean } from '../model/fields/casts.ts';
import { EnumColumn } from '../model/fields/enums.ts';
import type { AnyModel, ModelClass } from '../model/model.ts';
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
  ['true', 'Yes'],
  ['false', 'No'],
];
const EMPTY_OR_NOT: Options = [
  ['true', 'Empty'],
  ['false', 'Not empty'],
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
  return list.state.within.find((each) => each.key === key && each.test === test);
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
  const chosen =
    options === YES_OR_NO || options === EMPTY_OR_NOT
      ? values.map((value) => String(boolean.safeParse(value).data))
      : values;
  return (
    <select
      name={narrowingParameter(key, test)}
      aria-label={humanize(field) + (test === 'empty' ? ' empty or not' : '')}
      aria-invalid={problem ? true : undefined}
      multiple={values.length > 1}
      autofocus={autofocus}
    >
      <option value="">{test === 'empty' ? 'Empty or not' : 'Any'}</option>
      {options.map(([value, label]) => (
        <option key={value} value={value} selected={chosen.includes(value)}>
          {label}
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
  const label = `${humanize(field)} ${test}`;
  const attributes = {
    type: fits ? picker : 'text',
    id,
    name,
    value: shown,
    inputmode: picker ? undefined : 'decimal',
    'aria-label': label,
    'aria-invalid': problem ? true : undefined,
  };
  return (
    <div class={hasTime ? 'bound moment' : 'bound'}>
      <label class="hint" for={id}>
        {humanize(test)}
      </label>
      {createElement('input', attributes)}
      {hasTime && (
        <input
          type="time"
          name={TIME_PREFIX + name}
          value={time}
          aria-label={`${label}: time, optional`}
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
        aria-label={`Choose ${midSentence(humanize(field))}`}
      >
        Choose…
      </button>
    );
  const { values = [], problem } = asked(list, key, 'is') ?? {};
  const chosen = problem ? [] : values;
  const { choices, isSearched, finder } = useChoices(targetIn(list, field), key, chosen, {
    needless: list.total > 0 ? NEEDLESS_OR_NARROWING : NEEDLESS,
    outcome: (match) =>
      match && chosen.includes(match)
        ? 'It is chosen.'
        : `${chosen.length > 0 ? 'The choice is as it was' : 'Nothing is chosen'}, so this search does not narrow the list. Choose one, then apply the filters.`,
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
        ? column.values.map((value: string) => [value, choiceLabel(value)])
        : YES_OR_NO,
    );
  };
  return (
    <fieldset>
      <legend>
        {humanize(field)}
        {type === 'datetime' && <small> in {currentTimeZone().name}</small>}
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
      <summary class="button">Filters</summary>
      <form class="card">
        {/* Enter presses a form's first button, which must not be a Choose. */}
        <input type="submit" hidden />
        {hiddenInputs(list.parameters({ within: others }))}
        {criteria.map((criterion) => Inputs({ list, criterion }, isOpen || within.length > 0))}
        <div class="actions">
          <button type="submit" class="button primary">
            Apply filters
          </button>
        </div>
      </form>
    </details>
  );
}

function Wanted({
  list,
  by: { field, test, values },
}: Props & { by: Narrowing }): ComponentChildren {
  const { type } = criterionOf(list.model, field);
  const isYes = boolean.safeParse(values[0]).data;
  if (test === 'empty') return isYes ? 'empty' : 'not empty';
  if (test !== 'is')
    return `${test} ${type === 'datetime' ? values[0]?.replace('T', ' ') : values}`;
  if (type === 'boolean' && values.length === 1) return isYes ? 'Yes' : 'No';
  if (type !== 'reference')
    return (type === 'enum' ? values.map(choiceLabel) : values).join(' or ');
  const records = useLoaded(`narrowed ${field}`, () =>
    new Query(targetIn(list, field)).where({ id: values }).all(),
  );
  return values.flatMap((id, index) => {
    const record = records?.find((each) => String(each.id) === id);
    return [index > 0 && ' or ', record ? RecordLink({ record }) : `#${id}`];
  });
}

/** Says how the list is narrowed, and leads to the list without each filter. */
export function ActiveFilters({ list }: Props): VNode {
  const { within } = list.state;
  return (
    <ul class="narrowed" aria-label="Filters in use">
      {within.map((by) => {
        const name = humanize(by.field) + (by.test === 'is' ? '' : ` ${by.test}`);
        return (
          <li key={name} class={by.problem ? 'wrong' : undefined}>
            {by.problem ? (
              <span role="alert">{`${name}: “${by.values.join(', ')}” ${by.problem}`}</span>
            ) : (
              <span>
                {humanize(by.field)}: <Wanted list={list} by={by} />
              </span>
            )}
            <a
              href={list.link({ page: 1, within: within.filter((each) => each !== by) })}
              aria-label={`Clear ${midSentence(name)}`}
            >
              ×
            </a>
          </li>
        );
      })}
      <li class="all">
        <a href={list.link({ page: 1, within: [] })}>Show all</a>
      </li>
    </ul>
  );
}
