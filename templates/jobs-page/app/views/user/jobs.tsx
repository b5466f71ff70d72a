import { Form, Moment, PageHeader } from '#railsish';
import { argumentsOf, JOB_STATES, type JobState, type QueuedJob } from '#railsish/jobs';

interface Props {
  counts: Record<JobState, number>;
  state: JobState;
  jobs: QueuedJob[];
  page: number;
  pages: number;
}

function Buttons({
  id,
  retry,
  discard,
}: {
  id: number | 'failed';
  retry: string;
  discard: string;
}) {
  return (
    <div class="actions">
      <Form action={`/user/jobs/${id}/retry`}>
        <button type="submit" class="button">
          {retry}
        </button>
      </Form>
      <button type="button" class="button danger" popovertarget={`discard-${id}`}>
        {discard}
      </button>
      <div
        id={`discard-${id}`}
        popover="auto"
        class="confirm card"
        role="alertdialog"
        aria-label={discard}
      >
        <p>
          {id === 'failed'
            ? 'The failed jobs will never run. This cannot be undone.'
            : 'This job will never run. This cannot be undone.'}
        </p>
        <Form action={`/user/jobs/${id}/discard`} class="actions">
          <button type="submit" class="button danger">
            Yes, discard
          </button>
          <button
            type="button"
            class="button"
            popovertarget={`discard-${id}`}
            popovertargetaction="hide"
          >
            Cancel
          </button>
        </Form>
      </div>
    </div>
  );
}

function JobCard({ job }: { job: QueuedJob }) {
  const [headline, ...trace] = job.error?.split('\n') ?? [];
  return (
    <section class="card job">
      <h2>
        {job.name} #{job.id}
      </h2>
      <p>
        <code>{argumentsOf(job)}</code>
      </p>
      <p>
        Tries so far: {job.attempts}.{' '}
        {(job.state === 'waiting' || job.state === 'retrying') && (
          <>
            Due <Moment value={job.runAt} />.
          </>
        )}
      </p>
      {trace.length === 0 && headline && <p>{headline}</p>}
      {trace.length > 0 && (
        <details>
          <summary>{headline}</summary>
          <pre>{trace.join('\n')}</pre>
        </details>
      )}
      {job.state !== 'running' && (
        <Buttons
          id={job.id}
          retry={job.state === 'failed' ? 'Retry' : 'Run now'}
          discard="Discard"
        />
      )}
    </section>
  );
}

export default function JobsView({ counts, state, jobs, page, pages }: Props) {
  const link = (to: number): string => `/user/jobs?state=${state}&page=${to}`;
  const labels = { failed: 'Failed', running: 'Running', retrying: 'Retrying', waiting: 'Waiting' };
  return (
    <>
      <PageHeader title="Jobs">
        {state === 'failed' && jobs.length > 1 && (
          <Buttons id="failed" retry="Retry all" discard="Discard all" />
        )}
      </PageHeader>
      <nav class="actions" aria-label="States">
        {JOB_STATES.map((each) => (
          <a
            key={each}
            class="nav-link"
            href={`/user/jobs?state=${each}`}
            aria-current={each === state ? 'page' : undefined}
          >
            {labels[each]} ({counts[each]})
          </a>
        ))}
      </nav>
      {jobs.length === 0 && <p class="card job">There are none.</p>}
      {jobs.map((job) => (
        <JobCard key={job.id} job={job} />
      ))}
      {pages > 1 && (
        <nav class="actions children" aria-label="Pages">
          {page > 1 && (
            <a class="button" href={link(page - 1)}>
              Previous
            </a>
          )}
          {page < pages && (
            <a class="button" href={link(page + 1)}>
              Next
            </a>
          )}
        </nav>
      )}
    </>
  );
}
