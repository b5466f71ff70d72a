import type { authentication } from '#app/controllers/concerns/authentication.ts';
import { OpenidProvider } from '#app/models/concerns/openid_provider.ts';
import type { User } from '#app/models/user.ts';
import { UserIdentity } from '#app/models/user_identity.ts';
import type { LoginMethod } from '#app/views/user/login_methods.tsx';
import { confirmByProvider } from '#app/views/user/openid/logins.tsx';
import { type Controller, concern } from '#railsish';

export function labelOf(identity: UserIdentity): string {
  return OpenidProvider.named(identity.provider)?.label ?? identity.provider;
}

function linked(identity: UserIdentity): LoginMethod {
  const provider = OpenidProvider.named(identity.provider);
  const works = provider?.canLogIn(identity);
  const status = identity.email ? `Linked to ${identity.email}` : 'Linked';
  return {
    name: labelOf(identity),
    status: works ? status : 'No longer offered',
    ways: works ? 1 : 0,
    button: `Unlink ${labelOf(identity)}`,
    href: `/user/identities/${identity.id}/destroy`,
    posts: true,
    remove: () => identity.destroy(),
    isDoubtful: identity.has_unproven_email,
    Confirm: provider && works ? confirmByProvider(provider) : undefined,
  };
}

function notLinked({ name, label }: OpenidProvider): LoginMethod {
  const href = `/user/openid/${name}/link`;
  return { name: label, status: 'Not linked', ways: 0, button: `Link ${label}`, href, posts: true };
}

export const openid = concern(
  (Base: ReturnType<typeof authentication<typeof Controller>>) =>
    class extends Base {
      override async loginMethods(user: User): Promise<LoginMethod[]> {
        const identities = await UserIdentity.of(user).all();
        const others = OpenidProvider.offered().filter(
          (provider) =>
            !identities.some((each) => each.provider === provider.name && provider.canLogIn(each)),
        );
        const earlier = await super.loginMethods(user);
        return [...earlier, ...identities.map(linked), ...others.map(notLinked)];
      }
    },
);
