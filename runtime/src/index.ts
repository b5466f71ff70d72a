// The runtime's public API, imported as '#railsish'.
import './kernel/single_copy.ts';

/**
 * Kysely's template tag for raw SQL. Interpolated values are sent as parameters, so they cannot
 * inject SQL. Access rules do not apply to raw SQL.
 *
 * @example
 * ```ts
 * await sql`update posts set views = views + 1 where id = ${post.id}`.execute(db());
 * ```
 */
export { sql } from 'kysely';
/**
 * The Zod library, for describing and validating input such as a request's parameters.
 *
 * @example
 * ```ts
 * class ArchivesController extends ApplicationController {
 *   show() {
 *     const { year } = this.parseParams(z.object({ year: z.coerce.number().int() }));
 *     return this.json({ year });
 *   }
 * }
 * ```
 */
export { z } from 'zod';
export { boot } from './boot.ts';
export { compareText } from './database/alphabet.ts';
export { readerLocale } from './database/reader_locales.ts';
export { baseline } from './database/schema/baseline.ts';
export { migration } from './database/schema/migrator.ts';
export { afterCommit, transaction } from './database/transaction.ts';
export type { Filter } from './http/controller.ts';
export { type Answer, Controller, currentController } from './http/controller.ts';
export { sendFile } from './http/download.ts';
export { throttle, throttleFailures } from './http/guards/throttle.ts';
export { HttpError } from './http/http_error.ts';
export { modalPath } from './http/modal_path.ts';
export { mayOpen, mayUse, segmentOf } from './http/mounts.ts';
export { filtersOf } from './http/parent_filters.ts';
export { asUser, currentUser, unrestricted } from './kernel/actor.ts';
export { inBackground } from './kernel/background.ts';
export { type Exact, exact, sumOf } from './kernel/decimals.ts';
export { type MessageKey, t } from './kernel/language/app_messages.ts';
export { type DeferredText, textOf } from './kernel/language/deferred.ts';
export { formatDate, formatNumber } from './kernel/language/formats.ts';
export {
  availableLocales,
  currentLocale,
  textDirection,
  withLocale,
} from './kernel/language/languages.ts';
export { translatable } from './kernel/language/messages.ts';
export { formatList } from './kernel/language/wording.ts';
export { log } from './kernel/logging.ts';
export { concern, methodFamily } from './kernel/mixins.ts';
export { RecordNotFound } from './kernel/not_found.ts';
export type { AppTypes } from './kernel/scope.ts';
export {
  digest,
  hashPassword,
  isCommonPassword,
  randomToken,
  verifyPassword,
} from './kernel/secrets.ts';
export { configure, environment, SetupError } from './kernel/settings.ts';
export { networkOf } from './kernel/text/ip_addresses.ts';
export { appUrl, localPath } from './kernel/text/urls.ts';
export { humanize } from './kernel/text/words.ts';
export { useTimeZone } from './kernel/time_zone.ts';
export { type PagedList, paginate } from './lists/paging.ts';
export { Mailer } from './mail/mailer.ts';
export { SecurityViolation, visible } from './model/access/field_checks.ts';
export { always, never } from './model/access/field_rules.ts';
export { type ModelWith, model } from './model/declaration.ts';
export { isRefusedDestroy, RecordInUse, ValidationError } from './model/errors.ts';
export { attachment } from './model/fields/attachments.ts';
export {
  boolean,
  date,
  datetime,
  decimal,
  float,
  integer,
  json,
  string,
  text,
  time,
} from './model/fields/basic_types.ts';
export { secret, virtual } from './model/fields/column.ts';
export { enumeration } from './model/fields/enums.ts';
export { bigint, binary, uuid } from './model/fields/extra_types.ts';
export { attachments } from './model/fields/file_lists.ts';
export { sequence } from './model/fields/sequences.ts';
export { slug } from './model/fields/slugs.ts';
export { jsonShape } from './model/json_shape.ts';
export type { ModelQuery as Query, NumberedClass as ModelClass } from './model/model.ts';
export { type AccessTest, type AnyModel, Model } from './model/model.ts';
export { fieldLabel, modelWords, valueLabel } from './model/names.ts';
export { belongsTo, hasMany, hasOne, manyToMany } from './model/relations/associations.ts';
export { belongsToOneOf } from './model/relations/one_of.ts';
export { type Tenancy, tenancy } from './model/tenancy.ts';
export { db } from './model/typed_db.ts';
export { previousValue } from './model/write/previous.ts';
export { FlashMessages } from './rendering/flash_messages.tsx';
export type { LayoutProps } from './rendering/render.tsx';
export { visibleColumns } from './scaffold/columns.ts';
export { scaffold } from './scaffold/scaffold.ts';
export type { ListProps, RecordProps } from './scaffold/scaffolding.ts';
export { type SearchProps, searchAction } from './scaffold/search.tsx';
export { configureServer } from './server/configuration.ts';
export type { ErrorProps } from './server/failures.tsx';
export { type Router, routes } from './server/routes.ts';
export { type StoredFile, UploadedFile } from './storage/files.ts';
export { Assets, Island } from './views/assets.tsx';
export { Children, ChildrenNav } from './views/children.tsx';
export { DestroyButton } from './views/destroy_button.tsx';
export {
  CheckboxField,
  FormField,
  HiddenField,
  PasswordField,
  RadioField,
  SelectField,
  TextAreaField,
  TextField,
} from './views/fields.tsx';
export { FileField } from './views/file_field.tsx';
export { Languages } from './views/languages.tsx';
export {
  CreatedCell,
  CreatedHeading,
  EmptyList,
  Pagination,
  RecordTable,
  SearchForm,
  SelectCell,
  SelectHeading,
  SortHeading,
} from './views/list.tsx';
export { Breadcrumbs, Form, NavLink, PageHeader } from './views/page.tsx';
export { RecordForm } from './views/record_form.tsx';
export { RowsField } from './views/rows/rows_field.tsx';
export { RowsTable } from './views/rows/rows_table.tsx';
export { RecordButtons } from './views/slots.ts';
export { submit, submitDestroy } from './views/submit.ts';
export { ChildLinks, FieldDetail, FieldValue, linkTo, Moment } from './views/values.tsx';
