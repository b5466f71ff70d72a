import type { Access } from './flags.ts';

// The filters that stand for each kind of access.
export const LOGIN = {
  name: 'requireLogin',
  file: 'app/controllers/concerns/authentication.ts',
  generator: 'basic-auth',
};
export const ADMIN = {
  name: 'requireAdmin',
  file: 'app/controllers/concerns/authorization.ts',
  generator: 'model-security',
};
export const TEAM = {
  name: 'requireMembership',
  file: 'app/controllers/concerns/memberships.ts',
  generator: 'teams',
};

export function guardFor(access: Access): typeof LOGIN | undefined {
  if (access === 'team') return TEAM;
  return access === 'public' ? undefined : access === 'admin' ? ADMIN : LOGIN;
}
