import { Generator } from '../base/generator.ts';
import { isUnedited } from '../core/actions/file.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import type { Stage } from '../core/actions/run.ts';
import { update } from '../core/commands/update.ts';
import type { RunRecord } from '../core/ledger/format.ts';
import { literal } from '../core/words/literal.ts';
import { listed, Refusal } from '../core/words/refusal.ts';
import { existingFlags } from '../web/access/flags.ts';
import { bringListTool } from '../web/parts/list-tools.ts';
import { needRuntime } from '../web/runtime.ts';
import { addressOf } from '../web/schema/database-url.ts';
import { readPostgresql } from './catalog/postgresql.ts';
import { readSqlite } from './catalog/sqlite.ts';
import { addTable, addTableLinks, titleOf } from './files.ts';
import { statementCode } from './plan/baseline.ts';
import { type Plan, planFromWords, planToWords } from './plan/plan.ts';
import { planModels } from './plan/planner.ts';
import { report } from './report.ts';
import { planSignIn } from './sign-in.ts';

/** The field options that the runtime of an earlier release rejects. */
const NEWER_OPTIONS = /\b(padded|sortAs|lookUpIn): |allowEmpty: true, nullable: /;
const FRONT_PAGE = 'app/views/front_page/show.tsx';

export default class FromDatabaseGenerator extends Generator {
  override readonly synopsis = '[TABLE…]';
  override readonly flags = existingFlags();

  /** An app has one database, so each later run renews the first. */
  override identity(): string {
    return '';
  }

  override async manifest(m: Manifest): Promise<void> {
    const plan = this.replays ? planFromWords(this.replays.memory?.plan ?? []) : await this.#read();
    this.remember('plan', () => planToWords(plan));
    for (const [generator = '', ...args] of plan.signIn) m.dependency(generator, args);
    bringListTool(m, 'csv');
    m.template('baseline.ts', 'db/baseline.ts', {
      assigns: { postgresql: undefined, ...plan.baseline, literal, statementCode },
    });
    for (const model of plan.models) addTable(m, model);
    m.template('tables.tsx', 'app/views/front_page/tables.tsx', {
      assigns: { models: plan.models, titleOf, literal },
    });
    if (plan.hasFrontPage) m.template('show.tsx', FRONT_PAGE, { collision: 'force' });
    addTableLinks(m, plan.models);
  }

  /** A later run is an update of the first, with a new plan. So it merges, and takes out what has gone. */
  protected override async play(stage: Stage): Promise<void> {
    const earlier = this.#earlierRun();
    if (!earlier || this.session.wants('list')) return super.play(stage);
    const plan = planToWords(await this.#read());
    if (String(plan) !== String(earlier.memory?.plan))
      stage.ledger.amend(earlier, { memory: { plan } });
    const conflicted = await update([earlier], this, stage);
    if (stage.tree.revision === 0 && conflicted.length === 0)
      this.notice('The models are up to date.');
    if (conflicted.length > 0)
      this.session.failure = `Your edits conflict with changes in the database's schema. Resolve the conflict markers in:${listed(conflicted)}`;
  }

  #earlierRun(): RunRecord | undefined {
    return this.project.ledger.runsOf(this.feature).at(-1);
  }

  async #read(): Promise<Plan> {
    const { tree, ledger } = this.project;
    const {
      access: { value: access },
      readOnly,
      secret,
      notSecret,
    } = this.flags;
    if (access === 'owner' || access === 'author')
      throw new Refusal(
        `--access=${access} would need a column for the owner in each of your tables. Use --access=login or admin, and give a model row rules with letSee().`,
      );
    needRuntime(this, '0.1.0', 'baseline');
    const address = addressOf(this);
    const catalog =
      address.engine === 'sqlite' ? readSqlite(address.path) : await readPostgresql(address.url);
    const words = this.#earlierRun()?.memory?.plan;
    const earlier = words && planFromWords(words);
    const { runs, reserved } = planSignIn(this, catalog, access);
    const choices = {
      ...(access && { access }),
      ...(readOnly.given && { isLocked: readOnly.value }),
    };
    const outcome = planModels(catalog, tree, earlier, {
      tables: this.args,
      choices,
      secrets: { secret: secret.value, notSecret: notSecret.value },
      reserved,
    });
    if (outcome.models.some(({ fields }) => NEWER_OPTIONS.test(String(fields))))
      needRuntime(this, '0.2.0', 'field options that these tables need');
    report(this, catalog, outcome, runs.length > 0);
    const page = ledger
      .history(FRONT_PAGE)
      .findLast(({ effect }) => effect.kind === 'file')?.effect;
    // The app that this run makes is not in the ledger yet.
    const hasFrontPage =
      earlier?.hasFrontPage ??
      (page?.kind === 'file' ? isUnedited(page, this.project) : this.session.newRoot !== undefined);
    if (!hasFrontPage && !earlier)
      this.notice(
        'The app has a front page of your own, so it was kept. To list the tables on it, add <Tables /> from app/views/front_page/tables.tsx.',
      );
    const { models, joins, baseline, usual } = outcome;
    return {
      models,
      joins,
      baseline,
      usual,
      hasFrontPage,
      signIn: [...(earlier?.signIn ?? []), ...runs],
    };
  }
}
