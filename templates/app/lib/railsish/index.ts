// The runtime's public API, imported as '#railsish'. `update` upgrades this folder.
export { sql } from 'kysely';
export { z } from 'zod';
export { inBackground } from './background.ts';
export { boot } from './boot.ts';
export { type Answer, Controller, currentController } from './controller/controller.ts';
export { sendFile } from './controller/download.ts';
export type { Filter } from './controller/filters.ts';
export { HttpError } from './controller/http_error.ts';
export { filtersOf } from './controller/parent_filters.ts';
export { routes } from './controller/routes.ts';
export { db } from './database/connection.ts';
export { migration } from './database/migrator.ts';
export { afterCommit, transaction } from './database/transaction.ts';
export { Mailer } from './mail/mailer.ts';
export { concern, methodFamily } from './mixins.ts';
export { belongsTo, hasMany } from './model/associations.ts';
export { attachment } from './model/attachments.ts';
export { secret, virtual } from './model/column.ts';
export { type ModelWith, model } from './model/declaration.ts';
export { enumeration } from './model/enums.ts';
export { isRefusedDestroy, RecordInUse, RecordNotFound, ValidationError } from './model/errors.ts';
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
} from './model/fields.ts';
export { Model, type ModelClass } from './model/model.ts';
export type { Query } from './model/query.ts';
export { type PagedList, paginate } from './scaffold/listing.ts';
export { scaffold } from './scaffold/scaffold.ts';
export type { ListProps, RecordProps } from './scaffold/scaffolding.ts';
export { type SearchProps, searchAction } from './scaffold/search.tsx';
export { type AppTypes, asUser, currentUser, unrestricted } from './security/actor.ts';
export { SecurityViolation, visible } from './security/permissions.ts';
export { type AccessTest, always, never } from './security/rules.ts';
export { digest, hashPassword, randomToken, verifyPassword } from './security/secrets.ts';
export { throttle, throttleFailures } from './security/throttle.ts';
export type { ErrorProps } from './server/failures.tsx';
export { log } from './server/logging.ts';
export { configure, environment, SetupError } from './settings.ts';
export { type StoredFile, UploadedFile } from './storage/files.ts';
export { humanize } from './text.ts';
export { appUrl, localPath, modalPath } from './urls.ts';
export {
  CheckboxField,
  FileField,
  FormField,
  HiddenField,
  PasswordField,
  RadioField,
  SelectField,
  TextAreaField,
  TextField,
} from './views/fields.tsx';
export { EmptyList, Pagination, RecordTable, SearchForm, SortHeading } from './views/list.tsx';
export { Breadcrumbs, Form, NavLink, PageHeader } from './views/page.tsx';
export { DestroyButton, RecordForm, submit, submitDestroy } from './views/record_form.tsx';
export { FlashMessages, type LayoutProps } from './views/render.tsx';
export { ChildLinks, FieldDetail, FieldValue } from './views/values.tsx';
