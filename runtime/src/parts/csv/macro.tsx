import type { ComponentChildren } from 'preact';
import { type Answer, type ControllerClass, currentController } from '../../http/controller.ts';
import { declareCompanions } from '../../http/filters.ts';
import { limitUploads } from '../../http/guards/upload_limit.ts';
import { mayUse } from '../../http/mounts.ts';
import type { Extended } from '../../kernel/mixins.ts';
import { assertKeys } from '../../kernel/settings.ts';
import { formatSize } from '../../kernel/text.ts';
import { declareListTool } from '../../lists/list_tools.ts';
import type { PagedList } from '../../lists/paging.ts';
import { guardAs, resourceUnder } from '../../scaffold/delegation.ts';
import { Scaffolding } from '../../scaffold/scaffolding.ts';
import { answerExport } from './export.ts';
import { answerImport } from './pages/answer.ts';

export interface CsvOptions {
  /** The most bytes in an imported file, which is held in memory. The default is 32 MB. */
  maxBytes?: number;
}

/** Gives a scaffold `GET /posts.csv` and `/posts/import`. */
export function csv<Base extends ControllerClass>(
  Base: Base,
  options?: CsvOptions,
): Extended<Base, { export(): Promise<Answer>; import(): Promise<Answer> }>;
export function csv(Base: ControllerClass, options: CsvOptions = {}): object {
  assertKeys('csv()', options, ['maxBytes']);
  const { maxBytes = 32 * 2 ** 20 } = options;
  const resource = resourceUnder(Base, 'csv');
  const Extension = class extends Base {
    async export(): Promise<Answer> {
      return answerExport(await Scaffolding.open(this, resource));
    }

    async import(): Promise<Answer> {
      return answerImport(await Scaffolding.open(this, resource), maxBytes);
    }
  };

  function Buttons({ list }: { list: PagedList }): ComponentChildren {
    const scaffold = Scaffolding.withoutParent(currentController(), resource);
    const mayImport =
      scaffold.leadsTo('create') &&
      mayUse('import') &&
      (resource.parent || scaffold.build().isWritable());
    return (
      <div class="actions">
        {list.total > 0 && mayUse('export') && (
          <a class="button" href={`${scaffold.path}.csv${list.search}`}>
            Export CSV
          </a>
        )}
        {mayImport && (
          <a class="button" href={`${scaffold.path}/import`}>
            Import CSV
          </a>
        )}
      </div>
    );
  }

  const refusal = `The file may have at most ${formatSize(maxBytes)}. Split it into several.`;
  declareCompanions(Extension, 'export', ['index', 'list']);
  guardAs(Extension, 'export', 'index');
  guardAs(Extension, 'import', 'create', ({ request }) =>
    limitUploads(request, { bytes: maxBytes, refusal }),
  );
  declareListTool(Extension, {
    routes: [
      { method: 'GET', tail: '.csv', action: 'export', needs: 'list' },
      { method: 'GET', tail: '/import', action: 'import', needs: 'create' },
      { method: 'POST', tail: '/import', action: 'import', needs: 'create' },
    ],
    Buttons,
  });
  return Extension;
}
