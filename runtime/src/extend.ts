// What an optional part builds on, imported as '#railsish/extend'. docs/extending.md explains each entry.
import './kernel/single_copy.ts';

export { shutdown } from './boot.ts';
export { databaseInfo } from './database/connection.ts';
export type { Row } from './database/rows.ts';
export type { Schema } from './database/schema/schema.ts';
export { type ContextValue, contextValue } from './kernel/context.ts';
export { type Part, registerPart, type Service, type ServiceHost } from './kernel/lifecycle.ts';
export { scriptCommand } from './kernel/scripts.ts';
export {
  appPath,
  assertKeys,
  importModule,
  listModules,
  numberSetting,
} from './kernel/settings.ts';
export { appTimeZone } from './kernel/time_zone.ts';
export type { Message as MailMessage } from './mail/delivery.ts';
export { attemptDelivery, useMailQueue } from './mail/queue.ts';
export { type CapturedContext, captureContext, restoreContext } from './tasks/carried_context.ts';
