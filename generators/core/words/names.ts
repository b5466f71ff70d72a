import { camelize, classify, humanize, plural, underscore } from './inflection.ts';
import { Refusal } from './refusal.ts';

const SEGMENT = /^[A-Za-z][A-Za-z\d]*([-_][A-Za-z\d]+)*$/;
const LONGEST_NAME = 120;

export function isName(text: string): boolean {
  return text.length <= LONGEST_NAME && SEGMENT.test(text);
}

/** Every spelling of one name. The examples are for `Admin::BlogPost`. */
export class Names {
  /** `['admin']` */
  readonly namespace: readonly string[];
  /** `AdminBlogPost` */
  readonly className: string;
  /** `blog_post` */
  readonly singular: string;
  /** `blog_posts` */
  readonly plural: string;
  /** `admin/blog_post` */
  readonly filePath: string;
  /** `admin/blog_posts` */
  readonly pluralPath: string;
  /** `admin_blog_posts` */
  readonly tableName: string;
  /** `Blog post` */
  readonly humanName: string;
  /** `blogPost` */
  readonly variableName: string;

  /** Takes `BlogPost`, `blog_post`, `blog-post` or `blogPost`, with `/` or `::` after a namespace. */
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
