// Follows every link and sends every form, and notes each word in Latin letters that a visitor would
// see. The app speaks a pseudo-language in Cyrillic, and all data starts with "zq".
import { UploadedFile } from '#railsish';

const SPOKEN =
  /\s(?:title|alt|placeholder|label|aria-(?:label|description)|data-[\w-]+)="([^"]*)"/g;
/** Data for scripts is a path, a name or a keyword. A text for people has a space or a capital. */
const MACHINE_DATA = /\sdata-[\w-]+="(?:[/#.a-z\d_][^" ]*)"/g;
/** Code and keys, and what says that it is in another language. */
const UNSPOKEN = /<(script|style|code|pre)\b.*?<\/\1>|<(a|span|div)\b[^>]* lang="[^>]*>.*?<\/\2>/gs;
const DATA = /zq[^\s<]*|(?:\w+\.)?\btxt\b|\b(?:https?|otpauth):[^\s<]+|&\w+;/gi;
/** Names and abbreviations that are the same in every language. */
const NAMES = /^(?:[A-Z]{2,5}|Example|Google|Blog|\w+Job)$/;

const PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==',
  'base64',
);

function unescaped(text) {
  return text.replaceAll('&quot;', '"').replaceAll('&lt;', '<').replaceAll('&amp;', '&');
}

function attributesOf(tag) {
  const pairs = [...tag.matchAll(/\s([\w-]+)(?:="([^"]*)")?/g)];
  return Object.fromEntries(pairs.map(([, name, value = '']) => [name, unescaped(value)]));
}

/** The texts of a `data-texts` attribute, which holds JSON. */
function textsIn(value) {
  if (typeof value !== 'string') return Object.values(value ?? {}).flatMap(textsIn);
  return /^[{[]["{[]/.test(value) ? textsIn(JSON.parse(value)) : [value.replace(/\{\w+\}/g, '')];
}

export function latinIn(html) {
  const scripts = [...html.matchAll(/<script[^>]*>/g)].join('');
  const shown = (scripts + html.replace(UNSPOKEN, ' ')).replace(MACHINE_DATA, '');
  const attributes = [...shown.matchAll(SPOKEN)].flatMap(([, text]) => textsIn(unescaped(text)));
  return [...shown.split(/<[^>]*>/), ...attributes]
    .filter((text) =>
      text
        .replace(DATA, ' ')
        .match(/[A-Za-z]{2,}/g)
        ?.some((word) => !NAMES.test(word)),
    )
    .map((text) => text.trim());
}

let serial = 100;

function soundValue({ name, type, inputmode }, password) {
  serial += 1;
  if (type === 'password') return password;
  if (type === 'file') return UploadedFile.of('zq.png', PNG);
  if (/email|sender/.test(name)) return `zq${serial}@zq.zq`;
  if (inputmode || /quantity|price|size|total/.test(name)) return '2';
  const special = {
    date: '2026-03-01',
    time: '10:30',
    'datetime-local': '2026-03-01T10:30',
    number: '2',
  };
  return special[type] ?? (name === 'data' ? '1' : `zq${serial}`);
}

/** Three ways to fill in an input: left empty, wrong, and right. */
const FILLINGS = [
  () => '',
  ({ type }) =>
    type === 'file' ? UploadedFile.of('zq.zq', Buffer.from([0, 1])) : `zq ${'1'.repeat(300)}`,
  soundValue,
];

function fieldsOf(html, fill) {
  const fields = {};
  const add = (name, value) => {
    fields[name] = name in fields ? [fields[name], value].flat() : value;
  };
  const controls = /<input[^>]*>|<textarea[^>]*>|<select.*?<\/select>/gs;
  for (const [control] of html.replace(/<template.*?<\/template>/gs, '').matchAll(controls)) {
    const input = attributesOf(control.slice(0, control.indexOf('>')));
    const options = [...control.matchAll(/<option[^>]* value="([^"]+)"/g)];
    if (!input.name || input.name.startsWith('_find_') || 'disabled' in input) continue;
    if (input.type === 'hidden') add(input.name, input.value ?? '');
    else if (/checkbox|radio/.test(input.type)) {
      const isLeft = fill(input) === '' || /destroy|remove/.test(input.name);
      if (!isLeft && !(input.type === 'radio' && input.name in fields))
        add(input.name, input.value);
    } else if (control.startsWith('<select'))
      add(
        input.name,
        fill(input) === '' && control.includes(' value=""') ? '' : (options[0]?.[1] ?? ''),
      );
    else add(input.name, fill(input));
  }
  return fields;
}

/** Each form with each of its buttons. */
function formsIn(html, path) {
  return [...html.matchAll(/(<form[^>]*>)(.*?)<\/form>/gs)].flatMap(([, tag, inside]) => {
    const { action = path, method = 'get', id } = attributesOf(tag);
    const outside = id ? html.match(new RegExp(`<input[^>]* form="${id}"[^>]*>`, 'g')) : [];
    const buttons = (inside.match(/<button[^>]*>/g) ?? ['']).map(attributesOf);
    return buttons
      .filter(({ type }) => type !== 'button')
      .map(({ name, value = '', formaction = action }) => ({
        action: formaction,
        method,
        html: inside + (outside ?? []).join(''),
        button: name ? { [name]: value } : {},
      }));
  });
}

/** Addresses that differ only in an id or in a parameter's value are the same page. Only the first team has records. */
function kindOf(address) {
  const { pathname, searchParams } = new URL(address, 'http://localhost');
  const names = [...new Set(searchParams.keys())].filter((name) => !/^(ret|dir|page)$/.test(name));
  return `${pathname.replace('/teams/1/', '/first/').replace(/\d+/g, '0')} ${names.length > 2 ? 'many' : names.sort()}`;
}

export class Crawler {
  /** Where each untranslated text was first seen. */
  found = new Map();
  /** The paths that answered with a page, or with a redirect. */
  visited = new Set();
  pages = 0;
  #seen = new Set();
  #password;
  /** Forms that would end the crawl, or take away what it has yet to see. */
  #delicate;
  #postponed = [];

  constructor({ password, delicate }) {
    [this.#password, this.#delicate] = [password, delicate];
  }

  note(html, place) {
    for (const text of latinIn(html)) if (!this.found.has(text)) this.found.set(text, place);
  }

  #isNew(key) {
    return !this.#seen.has(key) && this.#seen.add(key);
  }

  /** Forgets what it has seen, to crawl as someone else or to see a page in another state. */
  restart(pattern = /./) {
    for (const key of this.#seen) if (pattern.test(key)) this.#seen.delete(key);
  }

  /** Fills in the form of a page that was opened earlier. */
  async resend(browser, html, action) {
    const form = formsIn(html, action).findLast((each) => each.action === action);
    await this.#send(browser, form, soundValue);
  }

  /** Checks an answer and whatever it redirects to, and returns the last page. */
  async check(browser, answer, path) {
    const page = await answer;
    this.visited.add(path.replace(/\?.*/, ''));
    if (page.location?.startsWith('/'))
      return this.check(browser, browser.follow(page), page.location);
    if (!String(page.headers['content-type']).includes('html')) return { ...page, body: '', path };
    this.pages += 1;
    this.note(page.body, path);
    if (!page.body.includes('<html lang="ru" dir="ltr"'))
      this.found.set(`no lang on ${path}`, path);
    if (page.status === 500) this.found.set(`status 500 on ${path}`, path);
    return { ...page, path };
  }

  async #send(browser, { action, method, html, button }, fill) {
    const fields = { ...fieldsOf(html, (input) => fill(input, this.#password)), ...button };
    const path =
      method === 'get' ? `${action.replace(/\?.*/, '')}?${new URLSearchParams(fields)}` : action;
    await this.explore(
      browser,
      method === 'get' ? browser.get(path) : browser.post(path, fields),
      path,
    );
  }

  async explore(browser, answer, from) {
    const { body, path } = await this.check(browser, answer, from);
    for (const [, href] of body.matchAll(/<a [^>]*href="([/?][^"]*)"/g)) {
      const { pathname, search } = new URL(unescaped(href), new URL(path, 'http://localhost'));
      if (!/locale=|^\/api/.test(pathname + search)) await this.crawl(browser, pathname + search);
    }
    for (const form of formsIn(body, path)) {
      const key = `${form.method} ${kindOf(form.action)} ${JSON.stringify(form.button).replace(/\d+/g, '0')}`;
      if (!this.#isNew(key)) continue;
      const isDelicate = this.#delicate.test(`${form.action} ${Object.values(form.button)}`);
      const hasInputs = /<(select|textarea)|<input(?![^>]*type="hidden")/.test(form.html);
      for (const fill of hasInputs ? FILLINGS.slice(0, 2) : [])
        await this.#send(browser, form, fill);
      if (isDelicate) this.#postponed.push([browser, form]);
      else await this.#send(browser, form, soundValue);
    }
  }

  async crawl(browser, path) {
    if (this.#isNew(kindOf(path))) await this.explore(browser, browser.get(path), path);
  }

  /** Sends those of the postponed forms whose address matches. */
  async sendPostponed(pattern) {
    for (;;) {
      const index = this.#postponed.findLastIndex(([, { action }]) => pattern.test(action));
      if (index < 0) return;
      const [[browser, form]] = this.#postponed.splice(index, 1);
      await this.#send(browser, form, soundValue);
    }
  }
}
