import { SetupError } from '../../kernel/settings.ts';
import { definitionOf } from '../definition.ts';
import type { RecordClass } from '../record.ts';
import { addScope } from './row_rule_declaration.ts';
import { TenantKey } from './tenants.ts';

export function belongToTenant(model: RecordClass, reference: string): void {
  const definition = definitionOf(model);
  if (definition.fields.get(reference)?.kind !== 'belongsTo')
    throw new SetupError(
      `${model.name} cannot belong to a tenant through "${reference}", which is not one of its belongsTo fields.`,
    );
  if (definition.tenant)
    throw new SetupError(
      `${model.name} already belongs to its ${definition.tenant.name}. Remove one of the calls of belongsToTenant().`,
    );
  const key = new TenantKey(model.name, reference);
  for (const each of definition.withSubclasses()) each.belongTo(key);
  addScope(model, reference, () => {
    key.demandInside();
    return { [key.column]: key.currentId };
  });
}
