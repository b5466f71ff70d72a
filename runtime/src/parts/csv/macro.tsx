/** @jsxRuntime automatic @jsxImportSource preact */
import type { ComponentChildren } from 'preact';
import {
  assertKeys,
  type ControllerClass,
  type Extended,
  extendScaffold,
  formatSize,
  type Scaffolding,
  translate,
} from '../../extend.ts';
import { type Answer, mayUse, type PagedList } from '../../index.ts';
import { answerExport } from './export.ts';
import { answerImport } from './pages/answer.ts';

export interface CsvOptions {
  /** The largest file to import, in bytes. The file is held in memory. The default is 32 MB. */
  maxBytes?: number;
}

function ListButtons({
  scaffold,
  list,
}: {
  scaffold: Scaffolding;
  list: PagedList;
}): ComponentChildren {
  const mayImport =
    scaffold.leadsTo('create') &&
    mayUse('import') &&
    (scaffold.options.parent || scaffold.build().isWritable());
  return (
    <div class="actions">
      {list.total > 0 && mayUse('export') && (
        <a class="button" href={`${scaffold.path}.csv${list.search}`}>
          {translate('Export CSV')}
        </a>
      )}
      {mayImport && (
        <a class="button" href={`${scaffold.path}/import`}>
          {translate('Import CSV')}
        </a>
      )}
    </div>
  );
}

/**
 * Adds CSV export and import to a scaffold, with buttons on its list. `GET /posts.csv` exports
 * every record that matches the list's search and filters. `/posts/import` is a page for uploading
 * a file. Each row goes through the scaffold's `create` or `update`, with its filters and
 * validations.
 *
 * @example
 * ```ts
 * class PostsController extends csv(scaffold(ApplicationController, Post), { maxBytes: 5_000_000 }) {}
 * ```
 */
export function csv<Base extends ControllerClass>(
  Base: Base,
  options?: CsvOptions,
): Extended<Base, { export(): Promise<Answer>; import(): Promise<Answer> }>;
export function csv(Base: ControllerClass, options: CsvOptions = {}): object {
  assertKeys('csv()', options, ['maxBytes']);
  const { maxBytes = 32 * 2 ** 20 } = options;
  const uploadLimit = {
    bytes: maxBytes,
    get refusal(): string {
      return translate('The file may have at most {size}. Split it into several.', {
        size: formatSize(maxBytes),
      });
    },
  };
  return extendScaffold(Base, 'csv', {
    actions: {
      export: { path: '.csv', methods: ['GET'], guardedAs: 'index', answer: answerExport },
      import: {
        path: '/import',
        methods: ['GET', 'POST'],
        guardedAs: 'create',
        uploadLimit,
        answer: (scaffold) => answerImport(scaffold, maxBytes),
      },
    },
    ListButtons,
  });
}
