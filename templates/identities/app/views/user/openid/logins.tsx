import { OpenidProvider } from '#app/models/concerns/openid_provider.ts';
import { confirmationPath } from '#app/views/user/confirmation_field.tsx';
import { currentController, localPath } from '#railsish';

function ProviderLink({ href, children }: { href: string; children: string }) {
  return (
    <p class="other-login">
      <a class="button" href={href} rel="nofollow">
        {children}
      </a>
    </p>
  );
}

export function confirmByProvider({ name, label }: OpenidProvider) {
  return ({ returnTo }: { returnTo: string }) => (
    <ProviderLink href={confirmationPath(returnTo, `/user/account/confirm/openid/${name}`)}>
      {`Confirm with ${label}`}
    </ProviderLink>
  );
}

export default function OpenidLogins() {
  const ret = localPath(currentController().param('ret'));
  const query = ret ? `?${new URLSearchParams({ ret })}` : '';
  return OpenidProvider.offered().map(({ name, label }) => (
    <ProviderLink key={name} href={`/user/openid/${name}${query}`}>
      {`Log in with ${label}`}
    </ProviderLink>
  ));
}
