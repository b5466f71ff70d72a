import { PageHeader } from '#railsish';

export default function HiddenView() {
  return (
    <>
      <PageHeader title="Hidden" />
      <p class="lead">Only someone who is logged in can see this page.</p>
    </>
  );
}
