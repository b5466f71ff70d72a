import { classify, plural, singular, underscore } from '../../core/words/inflection.ts';
import { MODEL_MEMBERS, reservedClassName } from '../../layout/reserved.ts';

const LIGATURES: Record<string, string> = { ß: 'ss', æ: 'ae', ø: 'o', œ: 'oe', ł: 'l', đ: 'd' };
const SIGNS: Record<string, string> = { '%': ' percent ', '#': ' number ', '&': ' and ' };

/** `UnitPrice`, `Unit Price` and `unit-price` give `unit_price`. Latin letters lose their accents, and other scripts stay. */
export function snakeCase(name: string): string {
  const bare = name
    .normalize('NFKD')
    .replace(/(?<=[a-z])\p{M}+/giu, '')
    .normalize('NFC')
    .replace(/[%#&]/g, (sign) => SIGNS[sign] ?? '');
  return underscore(bare.replace(/\P{ID_Continue}/gu, '_')).replace(
    /[ßæøœłđ]/g,
    (letter) => LIGATURES[letter] ?? '',
  );
}

export function pluralOf(file: string): string {
  // `details_extended`, `sales_1997` and `orders_v` have none.
  return /([a-z]{2}[^e_]ed|\d|_[a-z]|_(vw|mv|qry))$/.test(file) ? file : plural(file);
}

/** The file name for a table's model: `invoice_line`. */
export function modelName(table: string, isFree: (file: string) => boolean): string {
  const own = singular(
    snakeCase(table)
      .replace(/[^a-z\d]+/g, '_')
      .replace(/^_|_$/g, '')
      .slice(0, 80) || 'table',
  );
  const base = /^\d/.test(own) ? `table_${own}` : own;
  const usable = (file: string): boolean =>
    file !== 'table' && isFree(file) && !reservedClassName(classify(file));
  const found = (base === 'table' && !/table/i.test(table) ? [] : [base, `${base}_record`]).find(
    usable,
  );
  for (let number = 1; !found; number += 1)
    if (usable(`${base}_${number}`)) return `${base}_${number}`;
  return found;
}

/** The names of one model's members. */
export class Members {
  /** By what they stand for. */
  readonly given: Record<string, string> = {};
  readonly #earlier: ReadonlyMap<string, string>;
  /** `ret` is a parameter of every form. */
  readonly #taken = new Set([...MODEL_MEMBERS, 'ret'].filter((name) => !name.endsWith('_at')));

  constructor(earlier: Record<string, string> = {}) {
    this.#earlier = new Map(Object.entries(earlier));
  }

  /** The first free one of `wanted`, or the name that an earlier run gave. `twin` is a second member that comes with it. */
  claim(meaning: string, wanted: readonly string[], twin = (name: string): string => name): string {
    const own = this.#earlier.get(meaning);
    const reserved = new Set(this.#earlier.values());
    const isFree = (name: string): boolean =>
      [name, twin(name)].every(
        (each) => !this.#taken.has(each) && (name === own || !reserved.has(each)),
      );
    let name = [...(own ? [own] : []), ...wanted].find(isFree);
    for (let number = 2; name === undefined; number += 1)
      name = [`${wanted[0]}_${number}`].find(isFree);
    this.#taken.add(name).add(twin(name));
    this.given[meaning] = name;
    return name;
  }

  column(column: string): string {
    const name = snakeCase(column).replace(
      /^(?!\p{ID_Start})(.?)/u,
      (first) => `column${first && `_${first}`}`,
    );
    return this.claim(`column ${column}`, [name, `${name}_value`]);
  }

  reference(column: string, target: string): string {
    const own = snakeCase(column).replace(/(^|_)id$/, '');
    const name = /^\p{ID_Start}/u.test(own) ? own : target;
    return this.claim(`reference ${column}`, [name, `${name}_record`], (each) => `${each}_id`);
  }
}
