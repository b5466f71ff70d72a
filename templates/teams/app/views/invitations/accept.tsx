import type { Invitation } from '#app/models/invitation.ts';
import { currentUser, Form, PageHeader } from '#railsish';

interface Props {
  invitation: Invitation;
  token: string;
}

function NextStep({ invitation, token }: Props) {
  const user = currentUser();
  if (!user)
    return (
      <>
        <p>To accept, use an account with the email address {invitation.email}.</p>
        <div class="actions">
          <a class="button primary" href="/user/signup">
            Sign up
          </a>
          <a class="button" href="/user/login">
            Log in
          </a>
        </div>
      </>
    );
  if (!invitation.isFor(user))
    return (
      <p>
        The invitation is for {invitation.email}, but your account {user.login} has another email
        address. Log out and open the link again, or ask for an invitation to your own address.
      </p>
    );
  return (
    <Form action={`/invitations/accept?token=${encodeURIComponent(token)}`}>
      <button type="submit" class="button primary">
        Accept invitation
      </button>
    </Form>
  );
}

export default function AcceptView({ invitation, token }: Props) {
  return (
    <div class="narrow">
      <PageHeader title={`Join ${invitation.team.name}`} />
      <div class="card">
        <p>You are invited with the role {invitation.role}.</p>
        <NextStep invitation={invitation} token={token} />
      </div>
    </div>
  );
}
