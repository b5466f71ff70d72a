import type { ComponentChildren, VNode } from 'preact';
import type { Answer, Controller, ControllerClass } from '../http/controller.ts';
import { pathOf } from '../http/mounts.ts';
import { currentUser } from '../kernel/actor.ts';
import { translate, translateLabel, translateRich } from '../kernel/language/messages.ts';
import type { Extended } from '../kernel/mixins.ts';
import { assertKeys } from '../kernel/settings.ts';
import { type ListingOptions, type PagedList, paginate } from '../lists/paging.ts';
import { settledValue } from '../lists/searching.ts';
import { definitionOf } from '../model/definition.ts';
import { type AnyModel, Model, type ModelClass } from '../model/model.ts';
import { type ModelWords, modelWords } from '../model/names.ts';
import { Query } from '../model/query/query.ts';
import { findView } from '../rendering/lookup.ts';
import { EmptyList, Pagination, SearchForm } from '../views/list.tsx';
import { PageHeader } from '../views/page.tsx';
import { RecordLink } from '../views/values.tsx';
import { findResource } from './options.ts';
import { Scaffolding } from './scaffolding.ts';

export interface SearchOptions<R extends AnyModel = AnyModel> {
  /**
   * The page's heading. For `Car`, the default is "Your cars", or "Cars" if the results can include
   * other users' records.
   */
  title?: string;
  /**
   * The columns to search. The default is every `string` and `text` field, the id, and the names of
   * the records that this one belongs to.
   */
  columns?: readonly R['$types']['column'][] | undefined;
  /** Returns the text of a result. The default is the record's `toString()`. */
  displayAs?(record: R): ComponentChildren;
  /** Returns the path that a result links to. The default is the record's page in its scaffold. */
  displayPath?(record: R): string;
  /** The number of results on a page. The default is 10. */
  perPage?: number;
}

/**
 * The props of `app/views/shared/search.tsx`. Create that file to replace the search results page
 * of every controller.
 *
 * @example
 * ```tsx
 * export default function SearchView({ title, list, results }: SearchProps) {
 *   return (
 *     <>
 *       <PageHeader title={title} />
 *       <SearchForm list={list} />
 *       {results.map(({ label, path }) => <p key={path}><a href={path}>{label}</a></p>)}
 *       <Pagination list={list} />
 *     </>
 *   );
 * }
 * ```
 */
export interface SearchProps {
  /** The page's heading. */
  title: string;
  /** The page of matching records, for `SearchForm` and `Pagination`. */
  list: PagedList;
  /** One entry for each record on this page. */
  results: {
    /** The result's text. */
    label: ComponentChildren;
    /** The path to link to, if the visitor has a page for the record. */
    path: string | undefined;
    /** The record's owner, if the results can include other users' records. */
    owner?: AnyModel | undefined;
  }[];
}

function ResultsView({ title, list, results }: SearchProps): VNode {
  return (
    <>
      <PageHeader title={title} />
      <SearchForm list={list} />
      <EmptyList list={list} />
      {results.length > 0 && (
        <ul class="results card">
          {results.map(({ label, path, owner }) => (
            <li key={path}>
              {path ? <a href={path}>{label}</a> : label}
              {owner && (
                <small>
                  {' '}
                  {translateRich('belongs to {owner}', { owner: RecordLink({ record: owner }) })}
                </small>
              )}
            </li>
          ))}
        </ul>
      )}
      <Pagination list={list} />
    </>
  );
}

/**
 * Whether the title may call the records "yours". For a model without an owner field, it may only
 * if nobody is logged in.
 */
function areOwn(query: Query<AnyModel>, owner: string | undefined): boolean {
  const user = currentUser();
  if (!owner) return !user;
  return !!user && String(settledValue(query, `${owner}_id`)) === String(user.id);
}

function ownerOf(record: AnyModel, field: string): AnyModel | undefined {
  const owner: unknown = record.isReadable(field) && Reflect.get(record, field);
  return owner instanceof Model ? owner : undefined;
}

export async function answerSearch(
  controller: Controller,
  query: Query<AnyModel>,
  options: SearchOptions & Pick<ListingOptions<AnyModel>, 'filters'> & { words?: ModelWords },
): Promise<Answer> {
  const { columns, filters, perPage, displayAs = String, displayPath = pathOf } = options;
  const [owner] = definitionOf(query.model).owners;
  const isOwn = areOwn(query, owner);
  const named = isOwn || controller.wantsJson ? undefined : owner;
  const list = await paginate(named ? query.preload(named) : query, {
    search: columns,
    filters,
    perPage,
  });
  if (controller.wantsJson) return controller.json(list);
  const { words = modelWords(query.model) } = options;
  const usualTitle = isOwn ? translate('Your {models}', words) : words.Models;
  const title = options.title === undefined ? usualTitle : translateLabel(options.title);
  const results = list.records.map((record) => ({
    label: displayAs(record),
    path: record.isReadable() ? displayPath(record) : undefined,
    owner: named ? ownerOf(record, named) : undefined,
  }));
  return controller.render((await findView<SearchProps>('shared/search')) ?? ResultsView, {
    title,
    list,
    results,
  });
}

/**
 * Returns a subclass of a controller with a `search` action for a model. `r.resources('/posts', …)`
 * routes it as `/posts/search?term=…`. It responds with a page of links, or with JSON. A scaffold
 * has this action already; wrap one to change how its results look.
 *
 * @example
 * ```ts
 * class PostsController extends searchAction(ApplicationController, Post, {
 *   title: 'Find a post',
 *   columns: ['title', 'body'],
 *   displayPath: (post) => `/blog/${post.id}`,
 * }) {}
 * ```
 */
export function searchAction<Base extends ControllerClass, R extends AnyModel>(
  Base: Base,
  model: ModelClass<R>,
  options?: SearchOptions<NoInfer<R>>,
): Extended<Base, { search(): Promise<Answer> }>;
export function searchAction(
  Base: ControllerClass,
  model: ModelClass,
  options: SearchOptions = {},
): object {
  assertKeys('searchAction()', options, [
    'title',
    'columns',
    'displayAs',
    'displayPath',
    'perPage',
  ]);
  for (const column of options.columns ?? []) definitionOf(model).column(column);
  const resource = findResource(Base, '');
  return class extends Base {
    async search(): Promise<Answer> {
      // On a scaffold of the same model, it keeps to that scaffold's parent.
      const query =
        resource?.model === model
          ? (await Scaffolding.open(this, resource)).query()
          : new Query(model);
      return answerSearch(this, query, options);
    }
  };
}
