import { NamedGenerator } from '../base/named-generator.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import { listed, Refusal } from '../core/words/refusal.ts';
import { suggest } from '../core/words/suggestion.ts';
import { type Attribute, clashes, parseAttributes } from '../web/attributes.ts';
import { Field } from '../web/field.ts';
import { type AppModel, readFields } from '../web/models.ts';
import { addingLine } from '../web/schema.ts';
import { fieldListsOf, usersOf } from './field-users.ts';
import { type Intent, intentOf, refuseMistypedTable } from './intent.ts';
import { addField, removeField } from './model-edits.ts';

export default class MigrationGenerator extends NamedGenerator {
  override readonly synopsis = 'NAME [ATTRIBUTE…]';

  /** A migration is history: `update` has nothing to bring up to date. */
  override readonly isUpdatable = false;

  override identity(): string {
    return this.names.filePath.replaceAll('/', '_');
  }

  override manifest(m: Manifest): void {
    const { tree } = this.project;
    const name = this.identity();
    const intent = intentOf(name, tree);
    const attributes = this.#attributes(intent);
    if (!intent || (attributes.length === 0 && intent.verb !== 'create')) {
      m.migrationTemplate('empty.ts', name);
      return;
    }

    const { verb, table, model } = intent;
    const owner = model ?? { className: '', table, filePath: table, pluralPath: table };
    const siblings = [...(model ? readFields(tree, model) : []), ...attributes];
    const fields = attributes.map((attribute) => new Field(attribute, owner, this, siblings));
    for (const path of fields.flatMap((field) => field.needs)) m.needs(path);
    m.migrationTemplate(verb === 'create' ? 'create.ts' : 'change.ts', name, {
      assigns: { verb, table, fields },
    });

    if (!model && verb !== 'create')
      this.notice(`No model has the table ${table}, so only the migration was written.`);
    if (model && this.project.ledger.runsOf(this.feature).length === 0)
      this.#checkOtherCode(verb, model, fields);
    for (const field of fields) {
      if (model) (verb === 'remove' ? removeField : addField)(m, model, field, tree);
      if (verb === 'add' && field.attribute.required && field.filler === undefined) {
        this.notice(
          `The rows that ${table} already has get no ${field.name}, so its column allows NULL. The model still requires it.`,
        );
      }
    }
  }

  #checkOtherCode(verb: Intent['verb'], model: AppModel, fields: readonly Field[]): void {
    const { tree } = this.project;
    const users =
      verb === 'remove' ? new Set(fields.flatMap((field) => usersOf(field, model, tree))) : [];
    const names = fields.map(({ name }) => name).join(' and ');
    if ([...users].length > 0 && !this.runFlags.force.value) {
      throw new Refusal(
        `These still use ${names}:${listed(users)}\nChange them first, or add --force to go on.`,
      );
    }
    const lists = verb === 'add' ? fieldListsOf(model, tree) : [];
    if (lists.length > 0) {
      this.notice(
        `These name the fields of ${model.className} one by one. Add ${names} to them, and to its access rules if it has any:${listed(lists)}`,
      );
    }
  }

  #attributes(intent: Intent | undefined): Attribute[] {
    const typed = parseAttributes(this.rest);
    if (!intent && typed.length > 0) {
      throw new Refusal(
        `The name ${this.args[0]} does not say what to do with the attributes. Use CreatePosts, AddBodyToPosts or RemoveBodyFromPosts.`,
      );
    }
    // A run that is repeated finds its own work done, which is no mistake.
    if (!intent || intent.verb === 'create' || this.project.ledger.runsOf(this.feature).length > 0)
      return typed;
    if (!intent.model && typed.length > 0) refuseMistypedTable(intent, this.project.tree);
    if (intent.verb === 'add') this.#refusePresent(intent, typed);
    return intent.verb === 'remove' ? this.#asDeclared(intent, typed) : typed;
  }

  #refusePresent({ table, model }: Intent, attributes: readonly Attribute[]): void {
    const { tree } = this.project;
    const declared = model ? readFields(tree, model) : [];
    for (const attribute of attributes) {
      // A field that was added to the model by hand, and has no column yet, is no clash.
      const adding = addingLine(
        table,
        (declared.find((each) => clashes(each, attribute)) ?? attribute).name,
        tree,
      );
      if (adding && !adding.path.endsWith(`_${this.identity()}.ts`)) {
        throw new Refusal(
          `${table} already has ${attribute.name}, from ${adding.path}. Choose another name, or remove that field first.`,
        );
      }
    }
  }

  /** The way back has to restore a column as it is, whatever type was typed for it. */
  #asDeclared({ table, model, subject }: Intent, typed: Attribute[]): Attribute[] {
    const { tree } = this.project;
    const declared = model ? readFields(tree, model) : [];
    const named = declared.filter(
      ({ name }) => name === subject || subject.split('_and_').includes(name),
    );
    return (typed.length > 0 ? typed : named).map((attribute) => {
      const adding = addingLine(table, attribute.name, tree);
      const field = declared.find((each) => clashes(each, attribute));
      if (model && !field && !adding) {
        throw new Refusal(
          `${model.className} has no field ${attribute.name}. ${suggest(
            attribute.name,
            declared.map(({ name }) => name),
          )}`,
        );
      }
      const index =
        field?.index ??
        attribute.index ??
        (adding?.line.includes('index: true') ? 'index' : undefined);
      return { ...(field ?? attribute), index };
    });
  }
}
