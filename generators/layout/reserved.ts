import { camelize } from '../core/words/inflection.ts';

function wordsOf(text: string): ReadonlySet<string> {
  return new Set(text.trim().split(/\s+/));
}

// Generated code cannot import the runtime to ask it, so a test keeps these lists in step with it.

/** The language's own. A browser's (Event, Comment, Location, Image) may be shadowed: a server has no use for them. */
const LANGUAGE_CLASSES = wordsOf(`
  AggregateError Array ArrayBuffer Atomics Awaited BigInt Boolean Buffer Class DataView Date Error EvalError Function
  Infinity Intl Iterator JSON Map Math NaN Number Object Omit Partial Pick Promise Proxy RangeError Record
  ReferenceError Reflect RegExp Set String Symbol SyntaxError TypeError URIError WeakMap WeakRef WeakSet`);

/** Those that generated code imports beside a model. The runtime's other names never meet one. */
const RUNTIME_CLASSES = wordsOf(`
  ApplicationController Browser UploadedFile
  Breadcrumbs ChildLinks Children DestroyButton EmptyList FieldDetail FieldValue FormField FormFields PagedList PageHeader
  Pagination RecordButtons RecordForm RecordTable SearchForm SelectCell SelectHeading SortHeading EditView ListView NewView ShowView`);

export const MODEL_MEMBERS = wordsOf(`
  id created_at updated_at assign base constructor destroy errors fill load reload save then update`);

export const CONTROLLER_MEMBERS = wordsOf(`
  isPost renderInvalid currentUser identify redirectBack actionName body constructor cookies csrfToken flash head json param params parseParams redirect render reply request
  sentJson then wantsJson hasOwnProperty isPrototypeOf propertyIsEnumerable toLocaleString toString valueOf`);

/** What a variable in generated code cannot be called: keywords, and the names the templates use themselves. */
const TAKEN_VARIABLES = wordsOf(`
  arguments await break case catch class const continue debugger default delete do else enum escape eval export extends
  false finally for function if implements import in instanceof interface let new null package private protected public
  return static super switch this throw true try typeof undefined unescape var void while with yield
  assert attributes browser describe fixtures id it missingFields page records
  concern error list model notice paginate parent query scaffold string submit unrestricted visible`);

export function reservedClassName(name: string): string | undefined {
  if (LANGUAGE_CLASSES.has(name)) return 'JavaScript uses it';
  return RUNTIME_CLASSES.has(name) ? "the app's runtime uses it" : undefined;
}

/** What a model class has, or a record has after "is", so that an enum's value cannot name a method. */
const MODEL_METHOD =
  /^(all|apply|arguments|bind|build|call|caller|constructor|count|create|find|findBy|length|name|new|order|preload|prototype|prototypeOf|query|then|toString|valid|readable|writable|displayed|destroyable|let(Read|Write|Access|Display|See|Change)|assignCurrentUser|uniqueTogether|findByOrThrow|findOrCreateBy|hasOwnProperty|isPrototypeOf|propertyIsEnumerable|toLocaleString|validate|valueOf|where|(before|after)[A-Z].*)$/;

export function clashesWithModel(enumValue: string): boolean {
  return MODEL_METHOD.test(camelize(enumValue));
}

export const LONGEST_TABLE = 63;

export function isReservedTable(table: string): boolean {
  return (
    ['schema_migrations', 'railsish_forms', 'railsish_counters'].includes(table) ||
    /^(sqlite|pg)_/.test(table)
  );
}

export function freeVariable(name: string, fallback: string): string {
  return TAKEN_VARIABLES.has(name) ? fallback : name;
}
