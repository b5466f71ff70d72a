// Errors that say what to write in db/sample.ts.
import type { InputInfo } from '../../extend.ts';
import { type AnyModel, SetupError } from '../../index.ts';
import { isGiven, type Plan } from './plan.ts';

function leavingOut({ model }: Plan): string {
  return `Or leave the model out:\n\n  sample.count(${model.name}, 0);`;
}

function overrideOf({ model }: Plan, names: readonly string[]): string {
  const entries = names.map((name) => `${name}: () => /* a valid value */`);
  return `\n\n  sample.override(${model.name}, { ${entries.join(', ')} });\n\n`;
}

/** `record` is an attempt that validation refused. */
export function invalidModel(plan: Plan, record: AnyModel): SetupError {
  const { name } = plan.model;
  const errors = Object.entries(record.errors.toJSON());
  const problems = errors.map(
    ([field, messages]) =>
      `\n  ${field === 'base' ? `${name}:` : `${name}.${field}`} ${messages.join(', and ')}`,
  );
  const fields = plan.fields.filter((field) => record.errors.on(field.name).length > 0);
  const generated = fields
    .filter((field) => !isGiven(field, plan.overrides))
    .map((each) => each.name);
  const advice =
    fields.length === 0
      ? `In db/sample.ts, override the fields that this validation checks:${overrideOf(plan, ['FIELD'])}`
      : generated.length > 0
        ? `Say in db/sample.ts how to make a valid value:${overrideOf(plan, generated)}`
        : `The value comes from sample.override(${name}, …) in db/sample.ts. Correct it there. `;
  return new SetupError(
    `No valid ${name} could be made:${problems.join('')}\n${advice}${leavingOut(plan)}`,
  );
}

export function missingParent(plan: Plan, { name, target }: InputInfo, why: string): SetupError {
  return new SetupError(
    `No valid ${plan.model.name} could be made: ${plan.model.name}.${name} is required, and ${why}.\n` +
      `Make the reference optional, or say in db/sample.ts which ${target?.name} to use:${overrideOf(plan, [name])}${leavingOut(plan)}`,
  );
}

/** For what the app's own code or the database threw. The cause keeps its stack. */
export function thrownBy(plan: Plan, error: unknown): SetupError {
  if (error instanceof SetupError) return error;
  const place =
    error instanceof Error && /\n\s+(at .*[\\/](?:app|db)[\\/].*)/.exec(error.stack ?? '');
  return new SetupError(
    `Making a ${plan.model.name} failed: ${error instanceof Error ? error.message : error}${place ? `\n  ${place[1]}` : ''}\n` +
      `If a generated value is the cause, override its field in db/sample.ts:${overrideOf(plan, ['FIELD'])}${leavingOut(plan)}`,
    { cause: error },
  );
}
