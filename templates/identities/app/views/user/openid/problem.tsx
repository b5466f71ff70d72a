import { currentUser, PageHeader } from '#railsish';

export default function ProblemView({ message }: { message: string }) {
  return (
    <div class="narrow">
      <PageHeader title="That did not work" />
      <p class="flash alert" role="alert">
        {message}
      </p>
      {currentUser() ? (
        <a class="button" href="/user/account">
          Back to your account
        </a>
      ) : (
        <a class="button" href="/user/login">
          Back to the login page
        </a>
      )}
    </div>
  );
}
