// What an optional part builds on, imported as '#railsish/extend'. docs/extending.md explains each entry.
import './kernel/single_copy.ts';

export { appModels, shutdown } from './boot.ts';
export { databaseInfo } from './database/connection.ts';
export type { Row } from './database/rows.ts';
export type { Schema } from './database/schema/schema.ts';
export type { ControllerClass } from './http/controller.ts';
export { sendStream } from './http/download.ts';
export { allowBack } from './http/forms/allow_back.ts';
export { type ContextValue, contextValue } from './kernel/context.ts';
export { formatTime } from './kernel/language/formats.ts';
export { type Language, useLanguages } from './kernel/language/languages.ts';
export {
  translate,
  translateLabel,
  translateRich,
} from './kernel/language/messages.ts';
export { placeholdersOf } from './kernel/language/patterns.ts';
export { inSentence } from './kernel/language/wording.ts';
export {
  type Part,
  registerPart,
  type SchemaChange,
  type Service,
  type ServiceHost,
} from './kernel/lifecycle.ts';
export type { Extended } from './kernel/mixins.ts';
export { scriptCommand } from './kernel/scripts.ts';
export {
  appName,
  appPath,
  assertKeys,
  importModule,
  listModules,
  numberSetting,
} from './kernel/settings.ts';
export { areSideEffectsOff, withoutSideEffects } from './kernel/side_effects.ts';
export { compactJson } from './kernel/text/json.ts';
export { midSentence } from './kernel/text/labels.ts';
export { composed } from './kernel/text/unicode.ts';
export { choiceLabel, formatSize, listed } from './kernel/text/words.ts';
export { appTimeZone, currentTimeZone, type TimeZone } from './kernel/time_zone.ts';
export { pauseIfDue } from './kernel/turns.ts';
export type { Message as MailMessage } from './mail/delivery.ts';
export { attemptDelivery, useMailQueue } from './mail/queue.ts';
export { addScope } from './model/access/row_rule_declaration.ts';
export { withoutScope } from './model/access/scopes.ts';
export { describeModel, type FieldInfo, type ModelInfo } from './model/description.ts';
export { plainText } from './model/fields/casts.ts';
export { localMoments } from './model/fields/local_times.ts';
export { fullMessage } from './model/full_messages.ts';
export { describeInputs, type InputInfo, type ModelInputs } from './model/input_description.ts';
export { inOrderedBatches } from './model/query/ordered_batches.ts';
export type { Change } from './model/record.ts';
export { describeJsonShape, type ShapeEntry, type ShapeInfo } from './model/shape_description.ts';
export { tenancyOf } from './model/tenancy.ts';
export { onWrite } from './model/write/changes.ts';
export { replaceDestroy, runBeforeDestroy } from './model/write/destroy.ts';
export { inDestroyOrder } from './model/write/destroy_order.ts';
export { asOperation } from './model/write/operations.ts';
export { type UnsavedChange, unsavedChanges } from './model/write/previous.ts';
export { saveAll } from './model/write/save_all.ts';
export { presetUuid, setTimestamps } from './model/write/stamps.ts';
export { useLoaded } from './rendering/render.tsx';
export { extendScaffold } from './scaffold/extension.ts';
export { performAction, runFilters, shownList, shownRecord } from './scaffold/perform.ts';
export { type ActionResult, type Refusal, refusalFor } from './scaffold/results.ts';
export type { Scaffolded } from './scaffold/scaffold.ts';
export type { Scaffolding, ScaffoldProps } from './scaffold/scaffolding.ts';
export { describeRoutes, type RouteInfo, type ScaffoldInfo } from './server/route_description.ts';
export { type CapturedContext, captureContext, restoreContext } from './tasks/carried_context.ts';
export { assertMigrated } from './tasks/database.ts';
export { assertDevelopmentDatabase } from './tasks/development_database.ts';
export { blockersInWords, DestroyWarning } from './views/destroying/warning.tsx';
export { type FieldFunction, fieldType } from './views/field_types.ts';
export { hiddenInputs } from './views/list_filters.tsx';
