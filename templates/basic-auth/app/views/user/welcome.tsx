import { currentUser, PageHeader } from '#railsish';

export default function WelcomeView() {
  return (
    <>
      <PageHeader title={`Welcome, ${currentUser()?.login}`} />
      <div class="actions">
        <a class="button" href="/user/hidden">
          See a hidden page
        </a>
        <a class="button" href="/user/account">
          Your account
        </a>
        <a class="button" href="/user/change_password">
          Change password
        </a>
      </div>
    </>
  );
}
