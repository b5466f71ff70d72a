import type { Interview } from '../base/interview.ts';
import { NamedGenerator } from '../base/named-generator.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import { create } from '../core/commands/create.ts';
import { camelize } from '../core/words/inflection.ts';
import { Names } from '../core/words/names.ts';
import { Refusal } from '../core/words/refusal.ts';
import { freeVariable } from '../layout/reserved.ts';
import {
  addUniquePerOwner,
  appOptions,
  chosenOwner,
  Ownership,
  ownerFlags,
  perOwner,
  withOwnerIndexes,
} from '../web/access/ownership.ts';
import { mayHaveRowRules } from '../web/access/row-rules.ts';
import { refuseSharedReferrer } from '../web/access/teams.ts';
import { fromRuntime, importsCode, objectCode } from '../web/code.ts';
import { typedAttributes } from '../web/fields/attribute-words.ts';
import { isLink } from '../web/fields/attributes.ts';
import { canHaveFixtures, Field, LABELS } from '../web/fields/field.ts';
import { assertDependent, dependentFlag, Inverses } from '../web/fields/inverses.ts';
import { Link } from '../web/fields/link.ts';
import { OneOf, refuseMember } from '../web/fields/one-of.ts';
import { askFields, askModelName } from '../web/fields/questions.ts';
import { modelFlags, modelNames } from '../web/models/model-names.ts';
import {
  fixtureFile,
  hasModel,
  modelFile,
  modelNamed,
  unitTestFile,
} from '../web/models/models.ts';
import { bringThumbnails } from '../web/parts/thumbnails.ts';
import { needRuntime } from '../web/runtime.ts';
import { timestampColumns } from '../web/schema/columns.ts';
import { stepsAssigns } from '../web/schema/steps.ts';
import { followSubjects } from './one-of-rules.ts';
import { creationName, hasRenamedTable, keepsFiles, rerunAdvice } from './rerun-advice.ts';

export default class ModelGenerator extends NamedGenerator {
  override readonly synopsis = 'NAME [ATTRIBUTE…]';
  override readonly flags = { ...modelFlags(), ...ownerFlags(), dependent: dependentFlag() };
  override readonly formats = 'long lines';

  protected override parseName(typed: string): Names {
    return modelNames(typed, this, this.flags);
  }

  override aliases(): string[] {
    return [this.names.pluralPath];
  }

  protected override async askForArguments(interview: Interview): Promise<void> {
    interview.trialRun = (draft, stage) => {
      // The command's own advice would compare the model with one that has no fields yet.
      const names = new Names(draft.feature.name);
      if (hasModel(stage.tree, names) && !this.runFlags.force.value)
        throw new Refusal(
          `The app already has the model ${names.className}. Choose another name, or change its fields with: ${this.commandFor('migration')}`,
        );
      return create(draft, stage);
    };
    await askFields(interview, { owner: modelNamed(await askModelName(interview, this)) });
  }

  override manifest(m: Manifest): void {
    const model = modelNamed(this.names);
    const choice = chosenOwner(this.flags);
    const owner = choice?.name;
    const attributes = typedAttributes(this).map((each) => perOwner(each, this.flags.owner.value));
    refuseMember(`--${choice?.flag}`, attributes, owner);
    refuseMember('--within', attributes, choice?.within);
    const oneOfs = OneOf.among(attributes);
    for (const oneOf of oneOfs) oneOf.assertDistinct(this.project.tree, model);
    const ownership = choice ? new Ownership(choice, attributes, model, this) : undefined;
    const team = ownership?.isTeam ? owner : undefined;
    const members = attributes.map((each) =>
      isLink(each) ? new Link(each, model, this) : new Field(each, model, this, attributes, team),
    );
    if (!team)
      refuseSharedReferrer(
        this,
        model,
        members.map(({ target }) => target),
        (key) =>
          `For a scaffold, add --access=team. For a model alone, add ${key}:references! --owner=${key}`,
      );
    const [fields, links] = [
      members.filter((each) => each instanceof Field),
      members.filter((each) => each instanceof Link),
    ];
    assertDependent(this.flags.dependent.value, attributes, this.flags.skipInverse.value);
    const hasFixtures = !this.flags.skipFixture.value && canHaveFixtures(fields);
    const id = this.flags.primaryKey.value === 'uuid' ? 'uuid' : undefined;
    if (id) needRuntime(this, '0.1.0', id);
    const isRuled = this.#isRuled(members);
    const declared = members.flatMap((member) => [
      member,
      ...oneOfs.filter((oneOf) => oneOf.members.at(-1)?.name === member.name),
    ]);
    const assigns = {
      ...model,
      id,
      fields,
      members: declared,
      hasFixtures,
      isRuled,
      appOptions: appOptions(isRuled, !!team),
      objectCode,
      labels: LABELS,
      imports: importsCode([
        ...fromRuntime('model', ...(id ? [id] : [])),
        ...declared.flatMap((each) => each.imports),
      ]),
      variable: freeVariable(this.names.variableName, 'record'),
      fixtures: `${camelize(this.names.singular)}Fixtures`,
    };

    m.classCollisions(model.className);
    for (const path of members.flatMap((each) => each.needs)) m.needs(path);
    const isKept = keepsFiles(this, model, fields, links);
    const options = { assigns, collision: isKept ? ('skip' as const) : undefined };
    m.template('model.ts', modelFile(model), options);
    if (!this.flags.skipMigration.value && !hasRenamedTable(this, model)) {
      const columns = [...fields.map(({ layout }) => layout), ...timestampColumns()];
      const step = withOwnerIndexes(
        { kind: 'createTable', table: model.table, columns, indexes: [], id },
        attributes,
        owner,
        !!team,
      );
      m.migrationTemplate(
        owner || id || oneOfs.length > 0 || attributes.some(({ uniqueFor }) => uniqueFor)
          ? 'migration:steps.ts'
          : 'migration:create.ts',
        creationName(this, model),
        {
          assigns: {
            ...assigns,
            ...stepsAssigns([step, ...oneOfs.map((oneOf) => oneOf.step(model.table, 'new'))]),
          },
          advice: () => rerunAdvice(this, model, fields),
        },
      );
      for (const link of isKept ? [] : links) this.#joinTable(m, link);
    }
    m.template('unit_test.ts', unitTestFile(model), options);
    if (hasFixtures) m.template('fixture.ts', fixtureFile(model), options);
    else if (!this.flags.skipFixture.value)
      this.notice('No fixtures were written: a required reference has too few to refer to.');
    bringThumbnails(m, attributes);
    if (isKept) return;

    ownership?.addRules(m);
    for (const oneOf of oneOfs) followSubjects(m, this, model, oneOf, !!owner && !team);
    addUniquePerOwner(m, model, attributes);
    ownership?.explainOwnerDestroy(!this.flags.skipInverse.value);
    const inverses = new Inverses(this, model, attributes);
    for (const link of hasFixtures ? links : []) link.addTest(m);
    for (const member of this.flags.skipInverse.value ? [] : members) {
      if (member instanceof Link) member.addInverse(m, inverses);
      else if (member.target)
        inverses.add(
          m,
          member.attribute,
          member.target,
          [owner, this.flags.dependent.value].some(
            (name) => name && [member.name, member.attribute.oneOf?.name].includes(name),
          )
            ? 'destroy'
            : undefined,
        );
    }
  }

  /** Whether row rules would keep its unit test from its own records, or from those that they refer to. */
  #isRuled(members: readonly (Field | Link)[]): boolean {
    const isRuled = this.replays
      ? this.replays.memory?.ruled
      : chosenOwner(this.flags) ||
        members.some(({ target }) => target && mayHaveRowRules(this.project.tree, target));
    return Boolean(isRuled && this.remember('ruled', () => ['yes']));
  }

  #joinTable(m: Manifest, link: Link): void {
    const name = creationName(this, link);
    const step = link.step(() => false);
    if (step) m.migrationTemplate('migration:steps.ts', name, { assigns: stepsAssigns([step]) });
  }
}
