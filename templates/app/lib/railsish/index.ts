// The runtime's public API, imported as '#railsish'. `update` upgrades this folder.
export { sql } from 'kysely';
export { z } from 'zod';
export { boot } from './boot.ts';
export { type Answer, Controller, currentController } from './controller/controller.ts';
export type { Filter } from './controller/filters.ts';
export { HttpError } from './controller/http_error.ts';
export { routes } from './controller/routes.ts';
export { db } from './database/connection.ts';
export { migration } from './database/migrator.ts';
export { afterCommit, transaction } from './database/transaction.ts';
export { belongsTo, hasMany } from './model/associations.ts';
export { model } from './model/declaration.ts';
export { RecordInUse, RecordNotFound, ValidationError } from './model/errors.ts';
export {
  boolean,
  date,
  datetime,
  decimal,
  enumeration,
  float,
  integer,
  json,
  string,
  text,
  time,
} from './model/fields.ts';
export { Model } from './model/model.ts';
export type { Query } from './model/query.ts';
export type { ErrorProps } from './server/failures.tsx';
export { log } from './server/logging.ts';
export { configure, environment } from './settings.ts';
export { humanize } from './text.ts';
export { Form, NavLink, PageHeader } from './views/page.tsx';
export { FlashMessages, type LayoutProps } from './views/render.tsx';
