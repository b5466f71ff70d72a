import assert from 'node:assert/strict';
import { Schema } from '../../runtime/src/database/schema/schema.ts';

const ENTITIES = { amp: '&', lt: '<', gt: '>', quot: '"' };
const unescaped = (html) => html.replace(/&(amp|lt|gt|quot);/g, (_, name) => ENTITIES[name]);

function attributesOf(tag) {
  const pairs = [...tag.matchAll(/ ([\w-]+)(?:="([^"]*)")?/g)];
  return Object.fromEntries(pairs.map(([, name, value = '']) => [name, unescaped(value)]));
}

function controlOf([, kind, tag, content]) {
  const control = attributesOf(tag);
  if (kind === 'textarea') control.value = unescaped(content).replace(/^\n/, '');
  else if (kind === 'select') {
    const options = [...content.matchAll(/<option[^>]*>/g)].map(([each]) => attributesOf(each));
    control.value = (options.find((option) => 'selected' in option) ?? options[0]).value;
  } else if (control.type === 'text') control.value = control.value?.replace(/[\r\n]/g, '');
  return { ...control, checked: 'checked' in control };
}

/** A form of a page, which sends what a browser would. */
export class PageForm {
  constructor(browser, page, action) {
    const forms = [...page.body.matchAll(/<form (method="post"[^>]*)>(.*?)<\/form>/gs)];
    const [, tag, html] = forms.findLast(([, each]) => each.includes(action ?? '')) ?? [];
    assert.ok(tag, `There is no form in: ${page.text}`);
    const pattern = /<(input|textarea|select)([^>]*)>(?:(?<!\/>)(.*?)<\/\1>)?/gs;
    this.browser = browser;
    this.page = page;
    this.attributes = attributesOf(` ${tag}`);
    this.controls = [...html.replace(/<template>.*?<\/template>/gs, '').matchAll(pattern)]
      .map(controlOf)
      .filter(({ name }) => name);
  }

  static async open(browser, path, action) {
    return new PageForm(browser, await browser.get(path), action);
  }

  control(name) {
    const found = this.controls.findLast((control) => control.name === name);
    assert.ok(found, `The form has no input ${name}`);
    return found;
  }

  value(name) {
    const { type, checked, value } = this.control(name);
    return type === 'checkbox' ? checked : value;
  }

  /** Takes text, true or false for a checkbox, and a File. */
  set(values) {
    for (const [name, value] of Object.entries(values))
      this.control(name)[typeof value === 'boolean' ? 'checked' : 'value'] = value;
    return this;
  }

  async send(headers = {}) {
    const body = this.attributes.enctype ? new FormData() : new URLSearchParams();
    for (const { name, type, checked, value, ...others } of this.controls) {
      if ('disabled' in others || (['checkbox', 'radio'].includes(type) && !checked)) continue;
      if (type === 'file') body.append(name, value ?? new File([], ''));
      else body.append(name, (value ?? '').replace(/\r?\n/g, '\r\n'));
    }
    const encoded = new Response(body);
    return this.browser.request({
      method: 'POST',
      url: this.attributes.action,
      body: Buffer.from(await encoded.arrayBuffer()),
      headers: {
        accept: 'text/html',
        'content-type': encoded.headers.get('content-type'),
        ...headers,
      },
    });
  }

  /** Sends it, and gives the form that comes back with this status. */
  async comesBack(status) {
    const page = await this.send();
    assert.equal(page.status, status, page.text);
    return new PageForm(this.browser, page, this.attributes.action);
  }

  /** Presses a button that adds, removes or moves a row, and gives the form that comes back. */
  async presses(value) {
    assert.ok(this.page.body.includes(`name="_rows" value="${value}"`), `No button is ${value}`);
    this.controls.push({ name: '_rows', value });
    return this.comesBack(422).finally(() => this.controls.pop());
  }

  async saves() {
    const page = await this.send();
    assert.equal(page.status, 303, page.text);
    return page;
  }
}

/** Makes the test's database one that the app has migrated, in which forms get their table. */
export function useMigrated() {
  beforeEach(() => new Schema().createTable('schema_migrations', (t) => t.string('name')));
}
