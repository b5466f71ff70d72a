// The places where a text is known to reach a reader. Text anywhere else is left as it is.
import type { CallExpression, JSXElement, NewExpression, Node } from '@babel/types';
import { keyOf, stringOf } from '../../core/syntax/source.ts';
import { attributeOf, lastName, type Syntax, tagOf } from './syntax.ts';

/**
 * What becomes of a value. It is `shown` to the visitor, or `mailed` to someone whose language is
 * known only later, or a `label` that the runtime translates itself. Where it is `ignored`, its
 * language makes no difference. Any `other` use might depend on the exact text.
 */
export type Fate = 'shown' | 'mailed' | 'label' | 'ignored' | 'other';

/** The properties and indexes that lead from a value to the text inside it. */
export type Route = readonly (string | number)[];

const TRANSLATED_FILES =
  /^(app\/(views|controllers|models|mailers|helpers)\/.*\.tsx?|lib\/tasks\/reset_two_factor\.ts)$/;
const JSON_ONLY_FILES = /^app\/controllers\/(api\/|api_controller|concerns\/bearer_tokens)/;

const HTML_TEXTS = ['title', 'alt', 'placeholder', 'label', 'aria-label', 'data-label'];
const COMPONENT_TEXTS = [...HTML_TEXTS, 'hint', 'button', 'confirm'];
const PASSKEY_TEXTS = /^data-(unsupported|cancelled|duplicate|address|failed)$/;
/** Components of the templates that other files use. */
const OUR_COMPONENTS = ['CodeInput', 'PasskeyForm'];
/** Their content is code, or is submitted as it is. */
const VERBATIM = /^(code|kbd|pre|samp|script|style|svg|textarea|var)$/;

/** For each function or error, which argument is a text. */
const ARGUMENTS = new Map<string, [index: number, fate: Fate]>([
  ['HttpError', [1, 'shown']],
  ['ProviderProblem', [1, 'shown']],
  ['RecordInUse', [0, 'shown']],
  ['RecordNotFound', [0, 'shown']],
  ['askForSecondFactor', [1, 'shown']],
  ['finishLoginChange', [1, 'mailed']],
  ['mailLoginChange', [2, 'mailed']],
  ['loginChanged', [1, 'mailed']],
]);
const LOGIN_METHOD = ['name', 'status', 'button', 'ways', 'href'];

/** Constants of the templates that other files show. */
export const SHARED_MESSAGES = ['WRONG_CODE'];

export function isTranslatedFile(path: string): boolean {
  return TRANSLATED_FILES.test(path) && !JSON_ONLY_FILES.test(path);
}

export function isTextMail(path: string): boolean {
  return /^app\/views\/.*\.text\.ts$/.test(path);
}

export function isHtml(element: JSXElement): boolean {
  return /^[a-z][a-z\d]*$/.test(tagOf(element));
}

/** Whether an element is HTML, or a component that is known to show the texts that it is given. */
export function isKnownElement(syntax: Syntax, element: JSXElement): boolean {
  const { name } = element.openingElement;
  const declaration = syntax.declarationOf(name);
  // Inserted code comes without its imports.
  const isInserted = !declaration && name.type === 'JSXIdentifier';
  const from = syntax.moduleOf(declaration);
  return (
    isHtml(element) || isInserted || from === '#railsish' || OUR_COMPONENTS.includes(tagOf(element))
  );
}

export function isVerbatim(node: Node): boolean {
  if (node.type !== 'JSXElement') return false;
  const [tag, has] = [tagOf(node), (name: string) => attributeOf(node, name) !== undefined];
  return (
    VERBATIM.test(tag) ||
    (tag === 'option' && !has('value')) ||
    (tag !== 'html' && has('lang')) ||
    stringOf(attributeOf(node, 'translate')) === 'no' ||
    // An icon font draws a word as a picture.
    /icon|symbols/.test(stringOf(attributeOf(node, 'class')) ?? '')
  );
}

export function attributeFate(element: JSXElement, name: string, route: Route): Fate {
  if (tagOf(element) === 'Breadcrumbs' && name === 'trail')
    return route.length === 2 && route[1] === 0 ? 'shown' : 'other';
  const isText =
    (isHtml(element) ? HTML_TEXTS : COMPONENT_TEXTS).includes(name) ||
    (PASSKEY_TEXTS.test(name) && attributeOf(element, 'data-passkey') !== undefined);
  return isText && route.length === 0 ? 'shown' : 'other';
}

export function argumentFate(
  syntax: Syntax,
  { callee }: CallExpression | NewExpression,
  index: number,
  route: Route,
): Fate | undefined {
  const [name, inside] = [lastName(callee) ?? '', route.join('.')];
  const receiver = callee.type === 'MemberExpression' ? callee.object : undefined;
  if (receiver && name === 'json') return 'ignored';
  if (receiver && /^redirect(Back|ToStored)?$/.test(name) && /^(notice|alert)$/.test(inside))
    return 'shown';
  if (receiver?.type === 'ThisExpression' && name === 'mail') {
    if (inside === 'subject' || (inside === 'props.news' && carriesNews(syntax))) return 'mailed';
  }
  if (name === 'scaffold' && /^(friendlyName|pluralName)$/.test(inside)) return 'label';
  if (route.length > 0) return undefined;
  if (name === 'add' && lastName(receiver) === 'errors' && index === 1) return 'shown';
  const from = syntax.moduleOf(syntax.declarationOf(callee));
  if (name.endsWith('Title') && from?.startsWith('#app/helpers/')) return 'shown';
  const [position, fate] = ARGUMENTS.get(name) ?? [];
  return position === index ? fate : undefined;
}

export function isFlash(target: Node): boolean {
  return (
    target.type === 'MemberExpression' &&
    lastName(target.object) === 'flash' &&
    /^(notice|alert)$/.test(lastName(target) ?? '')
  );
}

export function isShownProperty(properties: readonly Node[], key: string): boolean {
  const keys = properties.map(keyOf);
  return (
    LOGIN_METHOD.indexOf(key) < 3 &&
    [key, ...LOGIN_METHOD].every((each) => LOGIN_METHOD.includes(each) && keys.includes(each))
  );
}

export function returnsText(path: string, name: string): boolean {
  return name === 'loginRefusal' || (path.startsWith('app/helpers/') && name.endsWith('Title'));
}

/** Whether a file is one of those that hand the sentence `news` on to a mail about an account. */
export function carriesNews({ source }: Syntax): boolean {
  const view = /_mailer\/(login_changed|email_change)\.(html|text)\./;
  return (
    source.path === 'app/controllers/concerns/login_changes.ts' ||
    view.test(source.path.startsWith('app/mailers/') ? source.text : source.path)
  );
}
