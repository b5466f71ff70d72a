import { Generator } from '../base/generator.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import { Refusal } from '../core/words/refusal.ts';
import { needRuntime } from '../web/runtime.ts';

export default class SampleDataGenerator extends Generator {
  override manifest(m: Manifest): void {
    if (this.args[0])
      throw new Refusal(
        `sample-data takes no name, because it covers every model. Run: ${this.commandFor('sample-data')}`,
      );
    needRuntime(this, '0.4.0', 'sample data');
    // Remembered, so that neither an update nor a second run moves the dates of the records.
    const earlier = this.project.ledger.runsOf(this.feature).at(-1)?.memory?.today;
    const [today] = this.remember(
      'today',
      () => earlier ?? [new Date().toISOString().slice(0, 10)],
    );

    m.runtime('app:sample');
    m.packages({ '@faker-js/faker': '^10.6.0' }, { dev: true });
    m.scripts({ 'db:sample': 'node lib/railsish/start.js task sample_data' });
    m.template('db/sample.ts', 'db/sample.ts', { assigns: { today } });
    m.fileEach(['lib/tasks/sample_data.ts']);
    // Such tables can have checks and triggers that no model knows of, so filling them all may fail.
    const [hasBaseline] = this.remember('baseline', () =>
      this.project.tree.exists('db/baseline.ts') ? ['yes'] : [],
    );
    if (hasBaseline) {
      this.notice(
        'This app uses a database that was there before it, so db:sample will refuse to fill that. Tests can still use sample.create().',
      );
      return;
    }
    m.fileEach(['test/unit/sample_data_test.ts']);
    m.readme('INSTALL');
  }
}
