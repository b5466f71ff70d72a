// Turns the outline into the pages of docs/reference.
import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import type { Node } from '@babel/types';
import { REPOSITORY } from './modules.ts';
import type { Item, Page } from './outline.ts';

const NOTICE = '<!-- Generated from doc comments by `npm run reference`. Do not edit. -->';
const BIOME = createRequire(import.meta.url).resolve('@biomejs/biome/bin/biome');

/** The address of each heading, by the node that it documents. */
type Addresses = Map<Node, string>;

function fenced(language: string, code: string): string {
  return `\`\`\`${language}\n${code}\n\`\`\``;
}

function inlineCode(text: string): string {
  const line = text.replace(/\s*\n\s*/g, ' ');
  return line.includes('`') ? `\`\` ${line} \`\`` : `\`${line}\``;
}

function examplesOf({ doc }: Item): string[] {
  return doc?.examples.map(({ language, code }) => fenced(language, code)) ?? [];
}

function isType({ node }: Item): boolean {
  return node.type === 'TSInterfaceDeclaration' || node.type === 'TSTypeAliasDeclaration';
}

class PageWriter {
  readonly #page: Page;
  readonly #addresses: Addresses;
  readonly #anchors = new Map<string, number>();
  /** For each option that the page has described, a link to the heading that it is under. */
  readonly #described = new Map<Node, string>();
  readonly #blocks: string[] = [];

  constructor(page: Page, addresses: Addresses) {
    this.#page = page;
    this.#addresses = addresses;
  }

  /** Adds a heading, and returns the anchor that GitHub gives it. */
  #heading(level: number, title: string): string {
    this.#blocks.push(`${'#'.repeat(level)} ${title}`);
    const slug = title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
    const earlier = this.#anchors.get(slug) ?? 0;
    this.#anchors.set(slug, earlier + 1);
    return `#${slug}${earlier > 0 ? `-${earlier}` : ''}`;
  }

  #link(name: string, node: Node): string | undefined {
    const address = this.#addresses.get(node)?.replace(new RegExp(`^${this.#page.file}`), '');
    return address && `[\`${name}\`](${address})`;
  }

  #bullet(item: Item): string {
    const signature = item.signatures.map(({ text }) => inlineCode(text)).join(', ');
    const text = item.doc?.text ? `${signature}: ${item.doc.text}` : signature;
    return `- ${[text, ...examplesOf(item)].join('\n\n').replace(/\n(?=.)/g, '\n  ')}`;
  }

  /** Options that several functions share are described once on a page. */
  #options(parameter: string, items: Item[], owner: string): void {
    const fresh = items.filter(({ node }) => !this.#described.has(node));
    const repeated = items.filter((item) => !fresh.includes(item));
    const places = new Set(repeated.map(({ node }) => this.#described.get(node)));
    const references = [...places].map((place) => {
      const names = repeated.filter(({ node }) => this.#described.get(node) === place);
      return `- ${names.map(({ name }) => `\`${name}\``).join(', ')}: see ${place}.`;
    });
    for (const { node } of fresh) this.#described.set(node, owner);
    const bullets = [...fresh.map((item) => this.#bullet(item)), ...references];
    this.#blocks.push(`Properties of \`${parameter}\`:`, bullets.join('\n'));
  }

  #item(item: Item, level: number, title: string, importLine?: string): string {
    const anchor = this.#heading(level, `\`${title}\``);
    const code = [importLine, item.signatures.map(({ text }) => text).join('\n')].filter(Boolean);
    this.#blocks.push(fenced('ts', code.join('\n\n')), item.doc?.text ?? '', ...examplesOf(item));
    for (const { parameter, items } of item.options)
      this.#options(parameter, items, `[\`${title}\`](${anchor})`);

    // Plain properties fit in a list. Methods, and all that a class has, get headings.
    const properties = item.members.filter(({ node }) => node.type === 'TSPropertySignature');
    if (properties.length > 0)
      this.#blocks.push('Properties:', properties.map((one) => this.#bullet(one)).join('\n'));
    const links = [item, ...item.options.flatMap(({ items }) => items), ...properties]
      .flatMap(({ types }) => types)
      .filter(({ nodes }) => nodes[0] !== item.node)
      .flatMap(({ name, nodes }) => this.#link(name, nodes[0]) ?? []);
    if (links.length > 0) this.#blocks.push(`Types: ${[...new Set(links)].join(', ')}.`);
    for (const member of item.members.filter((one) => !properties.includes(one)))
      this.#item(member, level + 1, `${title}${member.isStatic ? '.' : '#'}${member.name}`);
    return anchor;
  }

  #place(item: Item, anchor: string): void {
    if (!this.#addresses.has(item.node)) this.#addresses.set(item.node, this.#page.file + anchor);
  }

  write(): string {
    const { title, entry, exports, supportingTypes } = this.#page;
    this.#heading(1, title);
    this.#blocks.push(
      NOTICE,
      `This page of the [API reference](README.md) describes these exports of \`${entry.specifier}\`:`,
      `${exports.map(({ name, node }) => this.#link(name, node)).join(', ')}.`,
    );
    for (const item of exports) {
      const line = `import ${isType(item) ? 'type ' : ''}{ ${item.name} } from '${entry.specifier}';`;
      this.#place(item, this.#item(item, 2, item.name, line));
    }
    if (supportingTypes.length > 0) {
      this.#heading(2, 'Supporting types');
      this.#blocks.push('These types appear in the signatures above. You cannot import them.');
    }
    for (const item of supportingTypes) this.#place(item, this.#item(item, 3, item.name));
    return `${this.#blocks.filter(Boolean).join('\n\n')}\n`;
  }
}

function contents(pages: readonly Page[], addresses: Addresses): string {
  const sections = pages.map(({ title, file, entry, exports }) => {
    const links = exports.map(({ name, node }) => `[\`${name}\`](${addresses.get(node)})`);
    return `## [${title}](${file})\n\nFrom \`${entry.specifier}\`: ${links.join(', ')}.`;
  });
  const introduction = [
    'This reference describes everything that an app can import from `#railsish`, and that a generator can import',
    'from `generator-railsish`. Your editor shows the same text when you hover over a name.',
    '',
    'The examples leave out their imports. They use a small blog with the models `User`, `Post`, `Comment` and `Tag`,',
    'where `user`, `post`, `comment` and `tag` are saved records. `Model.find` is a static method, and `Model#save` is',
    'a method of an instance.',
  ].join('\n');
  return `${['# API reference', NOTICE, introduction, ...sections].join('\n\n')}\n`;
}

function formatted(file: string, input: string): string {
  const command = [BIOME, 'format', `--stdin-file-path=docs/reference/${file}`];
  return execFileSync(process.execPath, command, { cwd: REPOSITORY, input, encoding: 'utf8' });
}

/** The text of each file in docs/reference, by its name. */
export function markdownOf(pages: readonly Page[]): Map<string, string> {
  const addresses: Addresses = new Map();
  const write = (page: Page): string => new PageWriter(page, addresses).write();
  // A page links to headings that come later, so a first pass collects their addresses.
  for (const page of pages) write(page);
  return new Map([
    ['README.md', formatted('README.md', contents(pages, addresses))],
    ...pages.map((page) => [page.file, formatted(page.file, write(page))] as const),
  ]);
}
