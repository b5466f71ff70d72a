import type { Interview } from '../base/interview.ts';
import { NamedGenerator } from '../base/named-generator.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import { humanize } from '../core/words/inflection.ts';
import type { Names } from '../core/words/names.ts';
import { fromApp, fromRuntime } from '../web/code.ts';
import { modelNames } from '../web/models/model-names.ts';
import { modelNamed } from '../web/models/models.ts';
import { addToNavigation } from '../web/pages/navigation.ts';
import { API_FILE } from '../web/parts/api.ts';
import { chooseAccess, earlierAccess, filterFor, parentFilter, siblingAccess } from './access.ts';
import { scaffoldAssigns } from './assigns.ts';
import { scaffoldFlags } from './flags.ts';
import { putInside } from './inside.ts';
import { addListTools, renewToolTests } from './list-tools.ts';
import { accessOfApi, controllerOf, type Guard, guardOf } from './protection.ts';
import { askScaffold } from './questions.ts';
import { provideModel } from './subject.ts';
import { isBoundToTeam, isEnteredByGuard, moveIntoTeam } from './team.ts';
import { isTestUnedited, teamTestFileOf, testFileOf } from './tests.ts';
import { dropAuthorFilter, keepsController } from './tightening.ts';

export default class ScaffoldGenerator extends NamedGenerator {
  override readonly synopsis = 'NAME [ATTRIBUTE…]';
  override readonly flags = scaffoldFlags();

  protected override parseName(typed: string): Names {
    return modelNames(typed, this, this.flags);
  }

  override get isVariant(): boolean {
    return this.flags.api.value;
  }

  override identity(): string {
    return (this.isVariant ? 'api/' : '') + this.names.filePath;
  }

  override aliases(): string[] {
    return [this.names.pluralPath, ...(this.isVariant ? [this.names.filePath] : [])];
  }

  protected override askForArguments(interview: Interview): Promise<void> {
    return askScaffold(interview, this, (draft) => draft.#isAccessOpen());
  }

  override async manifest(m: Manifest): Promise<void> {
    if (this.flags.inside.value !== undefined) return putInside(m, this);
    const isApi = this.flags.api.value;
    const pages = isApi ? this.#guardOfPages() : undefined;
    const access = await chooseAccess(m, this, !!pages && pages.protection !== 'none');
    if (isApi) this.#provideApi(m);
    const subject = provideModel(m, this, access);
    const { model, parent } = subject;
    const { name: controller, file } = controllerOf(model, isApi);
    const guard = parent ? guardOf(this, parent) : pages;
    const assigns = scaffoldAssigns(this, subject, access, guard);
    const { path } = assigns;
    const isKept = keepsController(this, subject, access, guard);
    const isTeam = access === 'team';
    const filters = [
      isKept && guard && parentFilter(guard, assigns.parentKey),
      !(isTeam && isEnteredByGuard(this, guard)) && filterFor(access),
    ];
    const test = testFileOf(model, isApi);
    const renewsTest =
      !this.replays && isTestUnedited(this, test) && earlierAccess(this) !== undefined;

    if (!isKept) {
      m.classCollisions(controller, { suffix: 'Controller' });
      m.template('controller.ts', file, { assigns });
    }
    if (isKept) dropAuthorFilter(m, this, { name: controller, file }, access);
    for (const { code, imports, file: source } of filters.filter((filter) => !!filter)) {
      m.insert(file, { class: controller, part: 'static' }, code, { imports });
      m.needs(source);
    }
    m.template(isApi ? 'api_test.ts' : 'functional_test.ts', test, {
      assigns,
      collision: renewsTest ? 'force' : isKept ? 'skip' : undefined,
    });
    if (isTeam) m.template('team_test.ts', teamTestFileOf(model, isApi), { assigns });
    addListTools(m, this, model, assigns);
    if (isTeam && moveIntoTeam(m, this, model, { name: controller, file }, path)) {
      renewToolTests(m, this, model, assigns);
      return;
    }
    m.route(`r.resources('${path}', ${controller});`, [fromApp(controller, file)]);
    // A nested list has no address without a parent, whose own page links to it.
    if (!parent && !isApi)
      addToNavigation(
        m,
        `<NavLink href="${path}">${humanize(this.names.pluralPath)}</NavLink>`,
        fromRuntime('NavLink'),
      );
  }

  /** Whether no flag, parent or other controller of the model decides who may use this scaffold. */
  #isAccessOpen(): boolean {
    const { access, parent, api } = this.flags;
    const pages = api.value ? this.#guardOfPages() : undefined;
    if (isBoundToTeam(this) || this.flags.inside.given) return false;
    const decided =
      access.value ??
      parent.value ??
      earlierAccess(this) ??
      siblingAccess(this) ??
      accessOfApi(this);
    return decided === undefined && (!pages || pages.protection === 'none');
  }

  /** The filters of the model's pages hold for its API too, unless --access says otherwise. */
  #guardOfPages(): Guard | undefined {
    const { access, parent } = this.flags;
    const isChosen = access.given && !access.isInherited && !this.replays;
    return parent.value !== undefined || isChosen
      ? undefined
      : guardOf(this, modelNamed(this.names), true);
  }

  #provideApi(m: Manifest): void {
    const { tree, ledger } = this.project;
    const brought = ledger
      .runsOf({ generator: 'railsish:api', name: '' })
      .some(({ role }) => role === 'dependency');
    if (!tree.exists(API_FILE) || (brought && !this.replays)) m.dependency('api');
    m.needs(API_FILE);
  }
}
