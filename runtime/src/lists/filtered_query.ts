import { sql } from 'kysely';
import { currentController } from '../http/controller.ts';
import { translatable, translateLabel } from '../kernel/language/messages.ts';
import { currentTimeZone, type TimeZone, UNIVERSAL } from '../kernel/time_zone.ts';
import { demandOnAll } from '../model/access/field_checks.ts';
import { definitionOf, targetOf } from '../model/definition.ts';
import { datetime, decimal, float, integer } from '../model/fields/basic_types.ts';
import * as casts from '../model/fields/casts.ts';
import type { Column } from '../model/fields/column.ts';
import { localeIn, readIn } from '../model/fields/local_input.ts';
import { localMoments, skippedIn } from '../model/fields/local_times.ts';
import type { AnyModel, ModelClass } from '../model/model.ts';
import { bounded, filterFor, fromOrBefore } from '../model/query/conditions.ts';
import { type Filter, matching } from '../model/query/filter.ts';
import { Query } from '../model/query/query.ts';
import { idsIn } from '../model/table/keys.ts';
import {
  BOUNDS_LOCALE,
  type Criterion,
  criteriaOf,
  type Narrowing,
  type Test,
} from './criteria.ts';

const MOST_VALUES = 100;
const PARAMETER = /^filter\[([^\]]*)\](?:\[([^\]]*)\])?(.*)$/s;
const [MINUTE_MS, DAY_MS] = [60_000, 86_400_000];

/** What is wrong with a value, in the words of a model's errors. */
class Problem extends Error {}

function castBy<T>(column: Column<T>, text: string): T {
  const { value = null, problem = translatable('is invalid') } = column.cast(text);
  if (value === null) throw new Problem(problem);
  return value;
}

/** The first moment that a text means, and the first after it: all of a day, or of a minute, as pages show it. */
function spanOf(text: string, zone: TimeZone): [Date, Date] {
  const day = casts.date.safeParse(text).data;
  if (day) {
    const next = zone.startOfDay(new Date(Date.parse(day) + DAY_MS));
    return [zone.startOfDay(new Date(day)), next];
  }
  const moments = localMoments(text, zone) ?? [castBy(datetime(), text)];
  const [first, last] = [moments[0], moments.at(-1)];
  if (!first || !last) throw new Problem(skippedIn(zone));
  const length = /:\d\d:\d\d[.,]/.test(text) ? 1 : /[T ]\d+:\d\d:/i.test(text) ? 1000 : MINUTE_MS;
  return [first, new Date(Number(last) + length)];
}

const LAST_MOMENT = new Date('9999-12-31T23:59:59.999Z');

function inSpan(model: ModelClass, key: string, test: Test, text: string): Filter[] {
  const isJsonOnly = Reflect.get(currentController().constructor, 'jsonOnly');
  const [first, end] = spanOf(text, isJsonOnly ? UNIVERSAL : currentTimeZone());
  const bound = (operator: '>=' | '<', moment: Date): Filter =>
    fromOrBefore(model, key, operator, castBy(datetime(), moment.toISOString()));
  // The end is left out, since a column may hold finer fractions of a second than a Date does.
  const upTo = (): Filter =>
    end > LAST_MOMENT ? filterFor(model, key, '!=', null) : bound('<', end);
  return [...(test === 'to' ? [] : [bound('>=', first)]), ...(test === 'from' ? [] : [upTo()])];
}

function inRange(model: ModelClass, { key, type }: Criterion, test: Test, text: string): Filter {
  const operator = test === 'from' ? '>=' : '<=';
  const column = definitionOf(model).column(key);
  if (type !== 'integer' || column.spec.custom) {
    const scale: Column =
      type === 'date' || type === 'time' || column.spec.custom
        ? column
        : type === 'float'
          ? float()
          : decimal();
    return bounded(model, key, operator, scale, castBy(scale, text));
  }
  const whole = casts.integer.safeParse(text);
  if (!whole.success) throw new Problem(whole.error.issues[0]?.message);
  return bounded(model, key, operator, integer(), whole.data);
}

function emptiness(model: ModelClass, { field }: Criterion, text: string): Filter {
  const isEmpty = casts.boolean.safeParse(text).data;
  if (isEmpty === undefined) throw new Problem(translatable('must be true or false'));
  // Other programs store an empty text where a model stores null.
  const none = filterFor(
    model,
    field,
    '=',
    definitionOf(model).columns.get(field)?.isText ? [null, ''] : null,
  );
  return matching(() => sql`(${none.condition()}) is ${sql.raw(isEmpty ? 'true' : 'not true')}`);
}

function filtersFor(
  model: ModelClass,
  criterion: Criterion,
  { test, values }: Narrowing,
): Filter[] {
  const { field, key, type, tests } = criterion;
  const [text = ''] = values;
  const definition = definitionOf(model);
  demandOnAll(model, field);
  if (!tests.includes(test)) throw new Problem(translatable('is not a filter of this list'));
  if (values.length > (test === 'is' && type !== 'datetime' ? MOST_VALUES : 1))
    throw new Problem(translatable('has too many values'));
  if (test === 'empty') return [emptiness(model, criterion, text)];
  if (type === 'datetime') return inSpan(model, key, test, text);
  if (test !== 'is') return [inRange(model, criterion, test, text)];
  if (type !== 'reference') {
    const wanted = values.map((value) => castBy(definition.column(key), value));
    return [filterFor(model, key, '=', wanted.length > 1 ? wanted : wanted[0])];
  }
  const [ids, link] = [
    idsIn(definitionOf(targetOf(definition.association(field))), values),
    definition.links.get(field),
  ];
  if (!ids) throw new Problem(translatable('must be an id'));
  return [
    link
      ? filterFor(model, field, '=', new Query(targetOf(link)).where({ id: ids }))
      : filterFor(model, key, '=', ids.length > 1 ? ids : ids[0]),
  ];
}

/** The form marks all its bounds at once. A link marks only one that was refused. */
function localeOfBound(name: string): string | undefined {
  const query = Object(currentController().request.query);
  return localeIn(query[`${BOUNDS_LOCALE}_${name}`] ?? query[BOUNDS_LOCALE]);
}

/** Respells the bounds that were typed into the form of filters as code does. */
function plainValues(model: ModelClass, { key, test, values, locale }: Narrowing): string[] {
  const column = definitionOf(model).columns.get(key);
  if (!locale || !column || (test !== 'from' && test !== 'to')) return values;
  return values.map((value) => {
    const { text, problem } = readIn(locale, column, value);
    if (text === undefined) throw new Problem(problem);
    return text;
  });
}

export interface NarrowingOptions {
  filters?: readonly string[] | undefined;
  /** @internal Whether no other code reads the parameters, so that an unknown name is a mistake. */
  ownsParameters?: boolean;
}

/** Applies what the request's query string asks for. A parameter that is wrong has a `problem`. */
export function narrow<R extends AnyModel>(
  query: Query<R>,
  { filters, ownsParameters }: NarrowingOptions,
): { narrowed: Query<R>; within: Narrowing[] } {
  const within: Narrowing[] = [];
  let narrowed = query;
  for (const [name, given] of Object.entries(Object(currentController().request.query))) {
    const [, key, word, rest] = PARAMETER.exec(name) ?? [];
    const values = [given]
      .flat()
      .map(String)
      .filter((value) => value.trim() !== '');
    if (key === undefined || values.length === 0) continue;
    const criterion = criteriaOf(query.model, filters).find((each) => each.key === key);
    if (!criterion && !ownsParameters) continue;
    const test = rest
      ? undefined
      : word
        ? (['from', 'to', 'empty'] as const).find((each) => each === word)
        : 'is';
    const narrowing: Narrowing = {
      field: criterion?.field ?? key,
      key,
      test: test ?? 'is',
      values,
    };
    within.push(narrowing);
    try {
      if (!criterion) throw new Problem(translatable('is not a filter of this list'));
      if (!test) throw new Problem(translatable('can be followed only by [from], [to] or [empty]'));
      narrowing.locale = localeOfBound(name);
      const plain = plainValues(query.model, narrowing);
      for (const filter of filtersFor(query.model, criterion, { ...narrowing, values: plain }))
        narrowed = narrowed.whereFilter(filter);
      Object.assign(narrowing, { values: plain, locale: undefined });
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      narrowing.problem = translateLabel(error.message);
    }
  }
  return { narrowed, within };
}
