import { ApplicationController } from '#app/controllers/application_controller.ts';
import { requireAdmin } from '#app/controllers/concerns/authorization.ts';
import JobsView from '#app/views/user/jobs.tsx';
import { HttpError } from '#railsish';
import { countJobs, discardJobs, JOB_STATES, listJobs, retryJobs } from '#railsish/jobs';

const PER_PAGE = 25;

export class UserJobsController extends ApplicationController {
  static {
    this.before(requireAdmin);
  }

  async list() {
    const counts = await countJobs();
    const state =
      JOB_STATES.find((each) => each === this.param('state')) ??
      JOB_STATES.find((each) => counts[each] > 0) ??
      'failed';
    const pages = Math.max(1, Math.ceil(counts[state] / PER_PAGE));
    const page = Math.min(pages, Math.max(1, Math.trunc(Number(this.param('page'))) || 1));
    const jobs = await listJobs({ state, limit: PER_PAGE, offset: (page - 1) * PER_PAGE });
    return this.wantsJson
      ? this.json({ counts, jobs })
      : this.render(JobsView, { counts, state, jobs, page, pages });
  }

  async retry() {
    const count = await retryJobs(this.#chosen());
    return this.#report(count, `${count} ${count === 1 ? 'job' : 'jobs'} will run again.`);
  }

  async discard() {
    const count = await discardJobs(this.#chosen());
    return this.#report(count, `${count} ${count === 1 ? 'job' : 'jobs'} discarded.`);
  }

  #chosen(): number | 'failed' {
    const id = this.param('id');
    if (!/^(\d{1,15}|failed)$/.test(id)) throw new HttpError(404, 'There is no such job.');
    return id === 'failed' ? id : Number(id);
  }

  #report(count: number, notice: string) {
    if (this.wantsJson) return this.json({ count });
    const flash = count > 0 ? { notice } : { alert: 'That job has started or finished meanwhile.' };
    return this.redirect('/user/jobs', flash);
  }
}
