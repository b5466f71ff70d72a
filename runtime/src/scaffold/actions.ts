import type { Answer } from '../http/controller.ts';
import { sendFile } from '../http/download.ts';
import { requestedFile } from '../http/field_files.ts';
import { translate } from '../kernel/language/messages.ts';
import { paginate } from '../lists/paging.ts';
import { visible } from '../model/access/field_checks.ts';
import { isRefusedDestroy } from '../model/errors.ts';
import type { AnyModel } from '../model/model.ts';
import { submitDestroy } from '../views/submit.ts';
import { linkTo } from '../views/values.tsx';
import { operations } from './operations.ts';
import type { ScaffoldAction } from './options.ts';
import type { Scaffolding } from './scaffolding.ts';
import { answerSearch } from './search.tsx';
import { EditView, ListView, NewView, ShowView } from './views.tsx';

async function refuse(
  scaffold: Scaffolding,
  name: string,
  view: typeof NewView,
  record: AnyModel,
): Promise<Answer> {
  const { controller } = scaffold;
  const { errors } = record;
  return controller.wantsJson
    ? controller.json({ errors }, errors.status)
    : scaffold.render(name, view, { record }, errors.status);
}

export const actions: Record<
  Exclude<ScaffoldAction, 'index'>,
  (scaffold: Scaffolding) => Promise<Answer>
> = {
  async list(scaffold) {
    const { controller, options } = scaffold;
    const list = await paginate(scaffold.query(), {
      perPage: options.perPage,
      search: options.search,
      filters: options.filters,
      ownsParameters: !scaffold.replaces('list'),
    });
    return controller.wantsJson
      ? controller.json(list)
      : await scaffold.render('list', ListView, { list });
  },

  search(scaffold) {
    const { search: columns, filters, perPage } = scaffold.options;
    return answerSearch(scaffold.controller, scaffold.query(), {
      words: scaffold.words,
      columns,
      filters,
      perPage,
      displayPath: (record) => scaffold.recordPath(record),
    });
  },

  async show(scaffold) {
    const { controller } = scaffold;
    const record = visible(await scaffold.find());
    return controller.wantsJson
      ? controller.json(record)
      : await scaffold.render('show', ShowView, { record });
  },

  async download(scaffold) {
    const name = scaffold.controller.param('field');
    const file: unknown =
      scaffold.fields.includes(name) && Reflect.get(await scaffold.find(), name);
    return sendFile(requestedFile(scaffold.controller, name, file));
  },

  async new(scaffold) {
    return scaffold.render('new', NewView, { record: scaffold.build() });
  },

  async create(scaffold) {
    const { controller } = scaffold;
    const { record, isDone } = await operations.create(scaffold);
    if (!isDone) return refuse(scaffold, 'new', NewView, record);
    const notice = translate('{Model} was successfully created', scaffold.words);
    return controller.wantsJson
      ? controller.json(record, 201)
      : controller.redirectBack(scaffold.listPath, { notice, link: linkTo(record) });
  },

  async edit(scaffold) {
    return scaffold.render('edit', EditView, { record: await scaffold.find() });
  },

  async update(scaffold) {
    const { controller } = scaffold;
    const { record, isDone } = await operations.update(scaffold);
    if (!isDone) return refuse(scaffold, 'edit', EditView, record);
    const notice = translate('{Model} was successfully updated', scaffold.words);
    return controller.wantsJson
      ? controller.json(record)
      : controller.redirectBack(scaffold.recordPath(record), { notice, link: linkTo(record) });
  },

  async destroy(scaffold) {
    const { controller } = scaffold;
    const record = await scaffold.find();
    try {
      await submitDestroy(record);
    } catch (error) {
      if (!isRefusedDestroy(error) || controller.wantsJson) throw error;
      return controller.redirect(scaffold.recordPath(record), { alert: error.message });
    }
    const notice = translate('{Model} was successfully destroyed', scaffold.words);
    return controller.wantsJson
      ? controller.head(204)
      : controller.redirect(scaffold.listPath, { notice });
  },
};
