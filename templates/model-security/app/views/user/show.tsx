import type { User } from '#app/models/user.ts';
import { ActivationBadge } from '#app/views/user/activation.tsx';
import { Breadcrumbs, currentUser, DestroyButton, FieldDetail, PageHeader } from '#railsish';

export default function ShowView({ user }: { user: User }) {
  return (
    <>
      <Breadcrumbs trail={[['Users', '/user/list']]} />
      <PageHeader title={user.login}>
        {user.isWritable() && (
          <a class="button primary" href={`/user/edit/${user.id}`}>
            Edit
          </a>
        )}
        {user.id !== currentUser()?.id && (
          <DestroyButton record={user} action={`/user/destroy/${user.id}`} />
        )}
      </PageHeader>
      <dl class="details card">
        <FieldDetail record={user} name="login" />
        <FieldDetail record={user} name="email" />
        <FieldDetail record={user} name="admin" />
        {user.isReadable('activated') && (
          <div>
            <dt>Activated</dt>
            <dd>
              <ActivationBadge user={user} />
            </dd>
          </div>
        )}
      </dl>
    </>
  );
}
