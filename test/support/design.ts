import { singular } from '../../generators/core/words/inflection.ts';

/** For each kind of field: its attribute, its code, and sets of values for three rows. */
export const KINDS = {
  string: [
    'string',
    'string(',
    [
      ['12', '-7', null],
      ['1', '01234', '+4930123'],
      ['1.50', '2.25', '0.10'],
      ['1', '0', '1'],
      ['2026-02-28', null, '1999-12-31'],
    ],
  ],
  text: [
    'text',
    'text(',
    [
      ["it's", '{"a":1}', 'é😀'],
      ['3', '1e3', null],
      ['0.5', '8', null],
    ],
  ],
  integer: [
    'integer',
    'integer(',
    [
      [1, 0, 1],
      [-5, 9007199254740991, null],
    ],
  ],
  float: [
    'float',
    'float(',
    [
      [2, 3, null],
      [0.25, 0.0000001, 1e15],
    ],
  ],
  decimal: [
    'decimal{8.2}',
    'decimal(',
    [
      ['1.50', '0.10', null],
      ['1.00', '0.00', '1.00'],
    ],
  ],
  boolean: ['boolean', 'boolean(', [[true, false, true]]],
  date: ['date', 'date(', [['2026-02-28', null, '0987-01-02']]],
  datetime: [
    'datetime',
    'datetime(',
    [
      ['2026-02-28T00:00:00Z', null, '1999-12-31T00:00:00Z'],
      ['2026-02-28T09:30:00.125Z', null, null],
    ],
  ],
  json: [
    'json',
    'json(',
    [
      [{ a: [1] }, null, []],
      [1, 0, 12],
    ],
  ],
};

const TABLES = ['groups', 'line_items', 'axes', 'people', 'values', 'tables', 'indices', 'fish'];
const NAMES = ['group', 'reply_to', 'index', 'limit', 'key', 'check', 'user', 'desc', 'column'];

const pick = (list, number) => list[number % list.length];
const title = (word) => word.replace(/(?:^|_)(.)/g, (_match, letter) => letter.toUpperCase());
const columnOf = ({ name, column, kind }) => column ?? (kind === 'reference' ? `${name}_id` : name);

/**
 * Two models with their fields and links, as a user who edits them has them in mind. Each field has an id that no
 * rename changes. An edit gives the words of the named migration that makes it, if there is one.
 */
export class Design {
  tables = { Order: 'orders', Sheep: 'sheep' };
  fields = [
    { model: 'Sheep', name: 'code', kind: 'string' },
    { model: 'Sheep', name: 'born', kind: 'datetime' },
    { model: 'Order', name: 'phone', kind: 'string' },
    { model: 'Order', name: 'note', kind: 'text' },
    { model: 'Order', name: 'price', kind: 'decimal' },
    { model: 'Order', name: 'weight', kind: 'float' },
    { model: 'Order', name: 'paid', kind: 'boolean' },
    { model: 'Order', name: 'state', kind: 'enum', values: ['open', 'sent', 'lost'] },
    { model: 'Order', name: 'sheep', kind: 'reference', target: 'Sheep' },
    { model: 'Order', name: 'parent', kind: 'reference', target: 'Order' },
    {
      model: 'Order',
      name: 'lambs',
      kind: 'many',
      target: 'Sheep',
      through: 'orders_lambs',
      keys: ['order_id', 'lamb_id'],
    },
    {
      model: 'Order',
      name: 'sources',
      kind: 'many',
      target: 'Order',
      through: 'orders_sources',
      keys: ['order_id', 'source_id'],
    },
  ].map((field) => ({ ...field, id: field.name }));
  /** How many names have been made up. */
  count = 0;
  /** Since the last migration: `[field's id, old value, new value]`, and the names that only follow a table's. */
  replaced = [];
  followers = [];

  copy() {
    return Object.assign(new Design(), structuredClone({ ...this, replaced: [], followers: [] }));
  }

  field(id) {
    return this.fields.find((field) => field.id === id);
  }

  commands() {
    const attribute = ({ name, kind, target, values }) =>
      `${name}:${KINDS[kind]?.[0] ?? { enum: `enum:${values}`, reference: `references{${target}}`, many: `many{${target}}` }[kind]}`;
    return ['Sheep', 'Order'].map(
      (model) => `model ${model} ${this.#of(model).map(attribute).join(' ')} --skip-inverse`,
    );
  }

  writeModels(app) {
    for (const [model, other] of [
      ['Order', 'Sheep'],
      ['Sheep', 'Order'],
    ]) {
      const lines = [
        ...this.#of(model).map((field) => `${field.name}: ${this.#code(field)},`),
        ...this.fields
          .filter(({ target }) => target === model)
          .map((field) => `by_${field.id}: ${this.#inverseCode(field)},`),
      ].join('\n  ');
      const imports = [...new Set(['model', ...lines.match(/(?<=: )\w+(?=\()/g)])].sort();
      app.write(
        `app/models/${model.toLowerCase()}.ts`,
        `import { ${other} } from '#app/models/${other.toLowerCase()}.ts';
import { ${imports.join(', ')} } from '#railsish';

export class ${model} extends model('${this.tables[model]}', {\n  ${lines}\n}) {}\n`,
      );
    }
  }

  /** `[model, field's name, a value for each row]` for the fields that `old` lacks. */
  values(old, number) {
    return this.fields
      .filter(({ id }) => !old?.field(id))
      .map(({ model, name, kind, values, keys }, index) => {
        if (kind === 'many') return [model, `${keys[1]}s`, [[2, 3], [], [2]]];
        if (kind === 'reference') return [model, `${name}_id`, [3, null, 1]];
        return [model, name, values ?? pick(KINDS[kind][2], number + index)];
      });
  }

  /** What the models have read, by the ids of the fields. */
  byId(read) {
    const entries = Object.entries(read).map(([key, values]) => [
      this.fields.find(({ model, name }) => `${model}.${name}` === key)?.id ?? key,
      values,
    ]);
    return Object.fromEntries(entries);
  }

  replacementOf(id, value) {
    const found = this.replaced.find(([field, from]) => field === id && from === value);
    return found ? found[2] : value;
  }

  isMerged(id, old) {
    return this.replaced.some(([field, , to]) => field === id && old.field(id).values.includes(to));
  }

  /** The flags that a user has to give. */
  renamesSince(old) {
    const renames = Object.keys(this.tables).map((model) => [
      '',
      old.tables[model],
      this.tables[model],
    ]);
    for (const field of this.fields.filter(({ id }) => old.field(id))) {
      const [was, table] = [old.field(field.id), old.tables[field.model]];
      if (field.kind !== 'many') renames.push([`${table}.`, columnOf(was), columnOf(field)]);
      else renames.push(['', was.through, field.through]);
      // A key is evident where no other leads to its table.
      if (field.kind === 'many' && field.target === field.model)
        renames.push(...field.keys.map((key, side) => [`${was.through}.`, was.keys[side], key]));
      for (const [id, from, to] of this.replaced)
        if (id === field.id) renames.push([`${table}.${columnOf(was)}.`, from, to]);
    }
    return renames
      .filter(([, from, to]) => from !== to && !this.followers.includes(`${from}:${to}`))
      .map(([start, from, to]) => `--rename=${start}${from}:${to}`);
  }

  /** With an odd `style`, the join tables, keys and references that are named after the table follow it. */
  renameTable(which, style) {
    const model = pick(Object.keys(this.tables), which);
    const [from, to] = [this.tables[model], `t${++this.count}_${pick(TABLES, style)}`];
    this.tables[model] = to;
    if (style % 2 === 0) return;
    const follow = (name, old, fresh, ending = '') => {
      const next = name.replace(new RegExp(`^${old}(?=_|$)`), fresh);
      this.followers.push(`${name}${ending}:${next}${ending}`);
      return next;
    };
    for (const field of this.fields) {
      if (field.kind === 'reference' && field.target === model && !field.column)
        field.name = follow(field.name, singular(from), singular(to), '_id');
      if (field.kind !== 'many') continue;
      field.through = follow(field.through, from, to);
      field.keys = field.keys.map((key) => follow(key, singular(from), singular(to)));
    }
  }

  renameField(which, name) {
    const field = this.#pick(which, ({ kind, column }) => kind !== 'many' && !column);
    if (!field) return undefined;
    const old = field.name;
    field.name = this.#name(name);
    return [`Rename${title(old)}To${title(field.name)}In${title(this.tables[field.model])}`];
  }

  renameColumn(which, name) {
    const field = this.#pick(which, ({ kind }) => kind !== 'many');
    field.column = this.#name(name) + (field.kind === 'reference' && name % 2 ? '_id' : '');
  }

  renameJoinTable(which, name) {
    this.#pick(which, ({ kind }) => kind === 'many').through = `${this.#name(name)}_links`;
  }

  renameKey(which, name) {
    const { keys, through } = this.#pick(which, ({ kind }) => kind === 'many');
    const [old, fresh] = [keys[name % 2].slice(0, -3), this.#name(name)];
    keys[name % 2] = `${fresh}_id`;
    return [`Rename${title(old)}To${title(fresh)}In${title(through)}`];
  }

  changeType(which, _other, kind) {
    const field = this.#pick(which, (each) => each.kind in KINDS && each.kind !== kind);
    field.kind = kind;
    const name = `Change${title(field.name)}In${title(this.tables[field.model])}`;
    return field.column ? undefined : [name, `${field.name}:${KINDS[kind][0]}`];
  }

  /** Renames one of an enum's values, or with an odd `style` merges it with another. */
  replaceValue(which, style) {
    const field = this.field('state');
    if (!field || this.replaced.length > 0) return;
    const from = pick(field.values, which);
    const others = field.values.filter((value) => value !== from);
    const to = (style % 2 && others[0]) || `step_${++this.count}`;
    field.values = [...new Set([...others, to])];
    this.replaced.push([field.id, from, to]);
  }

  addField(which, number, kind) {
    const [model, name] = [pick(Object.keys(this.tables), which), this.#name(number)];
    this.fields.push({ id: name, model, name, kind });
    return [`Add${title(name)}To${title(this.tables[model])}`, `${name}:${KINDS[kind][0]}`];
  }

  removeField(which) {
    const field = this.#pick(which, ({ kind, column }) => kind in KINDS && !column);
    if (!field) return undefined;
    this.fields.splice(this.fields.indexOf(field), 1);
    return [`Remove${title(field.name)}From${title(this.tables[field.model])}`];
  }

  #of(model) {
    return this.fields.filter((field) => field.model === model);
  }

  #pick(number, fits) {
    return pick(this.fields.filter(fits), number);
  }

  #name(number) {
    return `${pick(NAMES, number)}${++this.count}`;
  }

  #code({ kind, column, values, target, through, keys }) {
    if (kind === 'many')
      return `manyToMany(() => ${target}, { through: '${through}', keys: ['${keys.join("', '")}'] })`;
    const options = [
      kind === 'decimal' && 'precision: 8, scale: 2',
      column && `column: '${column}'`,
    ];
    const start =
      KINDS[kind]?.[1] ??
      (target ? `belongsTo(() => ${target}, ` : `enumeration(['${values.join("', '")}'], `);
    return `${start}{ ${options.filter(Boolean).join(', ')} })`;
  }

  #inverseCode({ model, name, kind, through, keys }) {
    return kind === 'many'
      ? `manyToMany(() => ${model}, { through: '${through}', keys: ['${keys[1]}', '${keys[0]}'], inverse: true })`
      : `hasMany(() => ${model}, { foreignKey: '${name}_id' })`;
  }
}
