import type { Interview } from '../base/interview.ts';
import { NamedGenerator, withoutSuffix } from '../base/named-generator.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import { literal } from '../core/words/literal.ts';
import type { Names } from '../core/words/names.ts';
import { Refusal } from '../core/words/refusal.ts';
import { valueCode } from '../web/code.ts';
import {
  type Attribute,
  formatAttribute,
  parseAttributes,
  typeNamed,
} from '../web/fields/attributes.ts';
import { askFields } from '../web/fields/questions.ts';
import { JOBS_FILE } from '../web/parts/jobs.ts';

/** Each type's schema, and a value of it as JSON has it. */
const TYPES: Partial<Record<Attribute['type'], [schema: string, sample: string]>> = {
  string: ['z.string()', "'Text'"],
  text: ['z.string()', "'Text'"],
  integer: ['z.int()', '1'],
  float: ['z.number()', '1.5'],
  decimal: ['z.string()', "'1.50'"],
  boolean: ['z.boolean()', 'true'],
  date: ['z.iso.date()', "'2026-01-02'"],
  time: ['z.iso.time()', "'09:30:00'"],
  datetime: ['z.coerce.date<Date | string>()', "'2026-01-02T09:30:00.000Z'"],
  json: ['z.json()', '{ count: 1 }'],
};

function argumentOf(attribute: Attribute): {
  name: string;
  schema: string;
  sample: string;
  required: boolean;
} {
  const { name, type, required, values, index } = attribute;
  const [schema, sample] =
    (values ? [`z.enum(${valueCode(values)})`, literal(values[0] ?? '')] : TYPES[type]) ?? [];
  if (!schema || !sample || index)
    throw new Refusal(
      `${formatAttribute(attribute)} is only valid in a model. A job's arguments are plain values, so pass a record as its id: ${name}_id:integer!`,
    );
  return { name, schema: required ? schema : `${schema}.optional()`, sample, required };
}

export default class JobGenerator extends NamedGenerator {
  override readonly synopsis = 'NAME [ARGUMENT…]';

  protected override parseName(typed: string): Names {
    return withoutSuffix(typed, 'job');
  }

  protected override async askForArguments(interview: Interview): Promise<void> {
    await interview.askName('Name of the job (such as SendReport):');
    const types = [...Object.keys(TYPES), 'enum'].flatMap((name) => typeNamed(name) ?? []);
    await askFields(interview, { noun: 'argument', types, hasColumns: false });
  }

  override manifest(m: Manifest): void {
    const { tree, ledger } = this.project;
    const { className, filePath } = this.names;
    const assigns = { args: parseAttributes(this.rest).map(argumentOf) };
    const brought = ledger
      .runsOf({ generator: 'railsish:queue', name: '' })
      .some(({ role }) => role === 'dependency');
    m.classCollisions(`${className}Job`, { suffix: 'Job' });
    if (!tree.exists(JOBS_FILE) || (brought && !this.replays)) m.dependency('queue');
    m.needs(JOBS_FILE);
    m.template('job.ts', `app/jobs/${filePath}_job.ts`, { assigns });
    m.template('job_test.ts', `test/unit/jobs/${filePath}_job_test.ts`, { assigns });
  }
}
