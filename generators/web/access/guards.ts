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

export function guardFor(access: Access): typeof LOGIN | undefined {
  return access === 'public' ? undefined : access === 'admin' ? ADMIN : LOGIN;
}
