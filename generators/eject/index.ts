import type { Interview } from '../base/interview.ts';
import { NamedGenerator, withoutSuffix } from '../base/named-generator.ts';
import { isUnedited } from '../core/actions/file.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import type { Stage } from '../core/actions/run.ts';
import { decode } from '../core/ledger/format.ts';
import { addImport, type Import } from '../core/syntax/imports.ts';
import { parseSource } from '../core/syntax/source.ts';
import { flag } from '../core/words/flags.ts';
import { classify } from '../core/words/inflection.ts';
import type { Names } from '../core/words/names.ts';
import { listed, Refusal } from '../core/words/refusal.ts';
import { RUNTIME_FOLDER } from '../layout/runtime/version.ts';
import { teamModel } from '../web/access/teams.ts';
import { fromApp, fromRuntime } from '../web/code.ts';
import { defersToApp } from '../web/deferral.ts';
import { modelFile, modelImport } from '../web/models/models.ts';
import { ClassSetup } from '../web/reading/class-setup.ts';
import { followEjection, needRuntime, RUNTIME_EJECTION } from '../web/runtime.ts';
import { addStrictDestroy } from '../web/strict-destroy.ts';
import { ACTIONS, chosenActions } from './actions.ts';
import { ejectAssigns } from './assigns.ts';
import { reasonToKeep } from './own-code.ts';
import { askEject } from './questions.ts';
import { ejectRuntime } from './runtime.ts';
import { readScaffold, type ScaffoldSource } from './scaffold-source.ts';

export default class EjectGenerator extends NamedGenerator {
  override readonly synopsis = 'CONTROLLER [ACTION…]';
  override readonly flags = {
    runtime: flag.boolean(`Replace the railsish package with its source, in ${RUNTIME_FOLDER}`),
  };

  override get isVariant(): boolean {
    return this.flags.runtime.value;
  }

  override identity(): string {
    return this.isVariant ? RUNTIME_EJECTION : super.identity();
  }

  protected override async play(stage: Stage): Promise<void> {
    await super.play(stage);
    if (this.isVariant && !this.session.wants('list')) await followEjection(this, stage);
  }

  protected override parseName(typed: string): Names {
    return withoutSuffix(typed, 'controller');
  }

  protected override askForArguments(interview: Interview): Promise<void> {
    return askEject(interview);
  }

  override async manifest(m: Manifest): Promise<void> {
    if (this.isVariant) return ejectRuntime(m, this);
    const { tree } = this.project;
    const { filePath, pluralPath } = this.names;
    const file = `app/controllers/${filePath}_controller.ts`;
    if (!tree.exists(file)) {
      const hint = tree.exists(`app/controllers/${pluralPath}_controller.ts`)
        ? `Did you mean ${pluralPath}?`
        : "Name a scaffold's controller, such as posts.";
      throw new Refusal(`There is no ${file}. ${hint}`);
    }
    const source = readScaffold(tree, file, this.replays !== undefined);
    const assigns = ejectAssigns(source, tree, defersToApp(this));
    const actions = this.#ejectable(source);
    if (actions.includes('destroy')) needRuntime(this, '0.1.0', 'submitDestroy');
    const views = new Set(
      source.isApi ? [] : actions.flatMap((action) => ACTIONS[action]?.view ?? []),
    );
    const viewFile = (view: string): string => `app/views/${filePath}/${view}.tsx`;

    if (views.has('new') || views.has('edit')) views.add('form');
    // A view that is there is the user's own, and the scaffold has been rendering it.
    const collision = this.runFlags.force.value ? 'force' : 'skip';
    for (const view of views) {
      const template = view === 'new' || view === 'edit' ? 'page' : view;
      m.template(`views/${template}.tsx`, viewFile(view), {
        assigns: {
          ...assigns,
          view,
          ...(this.#staysWithoutLinks(viewFile(view)) && { hasPageLinks: false }),
        },
        transform: (text) =>
          this.#pathImports(text).reduce(
            (source, each) => addImport(source, each),
            parseSource(text, viewFile(view)),
          ).text,
        collision,
      });
    }
    const setup = new ClassSetup(tree, modelFile(source.model), source.model.className);
    if (actions.includes('destroy') && !source.isApi && setup.calls('beforeDestroy').length === 0)
      addStrictDestroy(m, this, file, source.controller);
    for (const action of actions) {
      const { view, uses = [] } = ACTIONS[action] ?? {};
      const models = [source.model, ...(source.parent ? [source.parent] : [])];
      const viewImport =
        view && !source.isApi
          ? [{ ...fromApp(`${classify(view)}View`, viewFile(view)), default: true }]
          : [];
      const code = await this.snippet(`${source.isApi ? 'api' : 'actions'}/${action}.ts`, assigns);
      m.insert(file, { class: source.controller }, code, {
        imports: [
          ...models.map(modelImport),
          ...viewImport,
          ...fromRuntime(
            ...uses.filter((name) => code.includes(name)),
            ...(code.includes('unrestricted(') ? ['unrestricted'] : []),
          ),
          ...this.#pathImports(code),
        ],
      });
    }
  }

  /** What the paths in this code need. */
  #pathImports(code: string): Import[] {
    const team = teamModel(this.project.tree);
    return [
      ...(code.includes('segmentOf(') ? fromRuntime('segmentOf') : []),
      ...(team && code.includes(`${team.current}.id`)
        ? [fromApp(team.current, modelFile(team))]
        : []),
    ];
  }

  /** The links change the very lines that people edit, so `update` adds them only to a view that is as it was written. */
  #staysWithoutLinks(path: string): boolean {
    const written = this.project.ledger
      .history(path)
      .map(({ effect }) => effect)
      .findLast((effect) => effect.kind === 'file');
    return (
      this.replays !== undefined &&
      written !== undefined &&
      !isUnedited(written, this.project) &&
      !/ChildrenNav|CreatedCell|modalPath\(|brief\s+href=/.test(String(decode(written.written)))
    );
  }

  #ejectable(source: ScaffoldSource): string[] {
    const chosen = chosenActions(source, this.rest);
    const reasons = new Map(
      (this.replays ? [] : chosen).flatMap((action) => {
        const reason = reasonToKeep(
          this.project.tree,
          source,
          this.names.filePath,
          action,
          this.runFlags.force.value,
        );
        return reason
          ? [[action, `The ${action} action was not ejected: ${reason}.`] as const]
          : [];
      }),
    );
    if (reasons.size > 0 && reasons.size === chosen.length)
      throw new Refusal(`Nothing can be ejected.${listed(reasons.values())}`);
    for (const reason of reasons.values()) this.notice(reason);
    const kept =
      reasons.size > 0 || this.replays?.memory?.kept
        ? this.remember('kept', () => [...reasons.keys()])
        : [];
    return chosen.filter((action) => !kept.includes(action));
  }
}
