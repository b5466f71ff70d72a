// The names of models, as paths in a locale file: "models.Invoice.fields.total".
import { describeModel, type Language } from '../../extend.ts';

type ModelClass = Parameters<typeof describeModel>[0];

export interface WantedNames {
  required: string[];
  /** Whether a file may have this name. It may also name a password, a virtual field or a `hasMany`. */
  allows(path: string): boolean;
}

/** The runtime has messages for these. */
const STAMPS = ['id', 'created_at', 'updated_at'];

function namesOf(model: ModelClass): string[] {
  const { fields, rows } = describeModel(model);
  const own = fields.filter(({ name }) => !STAMPS.includes(name));
  const labelled = [
    ...own.map(({ name, oneOf }) => oneOf?.name ?? name),
    ...rows.map(({ name }) => name),
  ];
  return [
    'name',
    'plural',
    ...[...new Set(labelled)].map((name) => `fields.${name}`),
    ...own.flatMap(({ name, values = [] }) => values.map((value) => `values.${name}.${value}`)),
  ].map((path) => `models.${model.name}.${path}`);
}

export function wantedNames(models: readonly ModelClass[]): WantedNames {
  const required = models.flatMap(namesOf);
  const known = new Set(required);
  return {
    required,
    allows(path) {
      const [, className, section, field = ''] = path.split('.');
      const model = models.find(({ name }) => name === className);
      return known.has(path) || (!!model && section === 'fields' && field in model.prototype);
    },
  };
}

export function givenNames({ models }: Language): Set<string> {
  const paths = [...models].flatMap(([className, { name, plural, fields = [], values = [] }]) =>
    [
      ...(name ? ['name'] : []),
      ...(plural ? ['plural'] : []),
      ...[...fields].map(([field]) => `fields.${field}`),
      ...[...values].flatMap(([field, labels]) =>
        [...labels.keys()].map((value) => `values.${field}.${value}`),
      ),
    ].map((path) => `models.${className}.${path}`),
  );
  return new Set(paths);
}
