import { PageHeader } from '#railsish';

interface Props {
  label: string;
  href: string;
  /** Whether the browser goes on without a click. */
  isAutomatic: boolean;
}

export default function ContinueView({ label, href, isAutomatic }: Props) {
  return (
    <div class="narrow">
      <PageHeader title={`Continue to ${label}`} />
      {isAutomatic && <meta http-equiv="refresh" content={`0; url=${href}`} />}
      <a class="button primary" href={href}>
        Continue
      </a>
    </div>
  );
}
