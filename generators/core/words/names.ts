import { camelize, classify, humanize, plural, underscore } from './inflection.ts';
import { Refusal } from './refusal.ts';

const SEGMENT = /^[A-Za-z][A-Za-z\d]*([-_][A-Za-z\d]+)*$/;
const LONGEST_NAME = 120;

export function isName(text: string): boolean {
  return text.length <= LONGEST_NAME && SEGMENT.test(text);
}

/**
 * The forms of a name that a generator needs, such as its class name, file path and table name. A
 * `NamedGenerator` has one for its NAME argument, in `this.names`.
 *
 * @example
 * ```ts
 * const names = new Names('Admin::BlogPost');
 * names.className; // 'AdminBlogPost'
 * names.filePath; // 'admin/blog_post'
 * names.tableName; // 'admin_blog_posts'
 *
 * new Names('Cactus', { plural: 'cactuses' }).tableName; // 'cactuses'
 * ```
 */
export class Names {
  /** The namespaces in snake case, outermost first: `['admin']`. */
  readonly namespace: readonly string[];
  /** The class name, including the namespace: `AdminBlogPost`. */
  readonly className: string;
  /** The name in snake case, without the namespace: `blog_post`. */
  readonly singular: string;
  /** The plural in snake case, without the namespace: `blog_posts`. */
  readonly plural: string;
  /** The path for a file, without an extension: `admin/blog_post`. */
  readonly filePath: string;
  /** The path with the name in the plural: `admin/blog_posts`. */
  readonly pluralPath: string;
  /** The name of the database table: `admin_blog_posts`. */
  readonly tableName: string;
  /** The name as you would show it to people: `Blog post`. */
  readonly humanName: string;
  /** The name in camel case, without the namespace: `blogPost`. */
  readonly variableName: string;

  /**
   * Accepts `BlogPost`, `blog_post`, `blog-post` or `blogPost`, with `/` or `::` after a namespace.
   * The option `plural` replaces the guessed plural. Throws a `Refusal` if the name is not valid.
   */
  constructor(typed: string, options: { plural?: string } = {}) {
    const segments = typed.split(/::|\//);
    if (typed.length > LONGEST_NAME || !segments.every(isName)) {
      throw new Refusal(
        `${JSON.stringify(typed)} is not a valid name. Start with a letter and use up to ${LONGEST_NAME} ASCII letters, digits, - and _, as in BlogPost or admin/blog_post.`,
      );
    }
    const last = segments.at(-1) ?? '';
    this.namespace = segments.slice(0, -1).map(underscore);
    this.className = segments.map(classify).join('');
    this.singular = underscore(last);
    this.plural = underscore(options.plural ?? plural(this.singular));
    this.filePath = [...this.namespace, this.singular].join('/');
    this.pluralPath = [...this.namespace, this.plural].join('/');
    this.tableName = [...this.namespace, this.plural].join('_');
    this.humanName = humanize(last);
    this.variableName = camelize(last);
  }
}
