import { type ErrorProps, PageHeader } from '#railsish';

/** The page for 404, 500 and every other error. */
export default function ErrorView({ status, title, message, stack }: ErrorProps) {
  return (
    <div class="error-page">
      <p class="status">{status}</p>
      <PageHeader title={title} />
      <p class="lead">{message}</p>
      {stack && <pre>{stack}</pre>}
      <a class="button" href="/">
        Go to the home page
      </a>
    </div>
  );
}
