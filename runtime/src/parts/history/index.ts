// Who changed what in a record, and when. Imported as '#railsish/history'.
export { type HistoryEntry, historyOf } from './entries.ts';
export { history } from './macro.tsx';
export { createHistory, dropHistory } from './migration.ts';
export { keepHistory } from './recording.ts';
export { eraseHistory, pruneHistory } from './removal.ts';
