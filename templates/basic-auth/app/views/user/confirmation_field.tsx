import type { ComponentChildren, FunctionComponent } from 'preact';

/** How the current user can confirm a sensitive change. */
export interface Confirmation {
  /** Whether they have just done so. */
  isConfirmed: boolean;
  hasPassword: boolean;
  /** The forms and buttons of their other factors. */
  otherWays: FunctionComponent<{ returnTo: string }>[];
  /** The page to come back to. */
  returnTo: string;
}

export function confirmationPath(returnTo: string, path = '/user/account/confirm'): string {
  return `${path}?${new URLSearchParams({ ret: returnTo })}`;
}

export function CurrentPasswordInput() {
  return (
    <div class="field">
      <label for="old_password">Current password</label>
      <input
        id="old_password"
        name="old_password"
        type="password"
        autocomplete="current-password"
      />
    </div>
  );
}

interface Props {
  confirmation: Confirmation;
  /** Another input for the password than the plain one. */
  children?: ComponentChildren;
}

/** The part of a sensitive form that asks for the password, or leads to the user's other factors. */
export function ConfirmationField({ confirmation, children = <CurrentPasswordInput /> }: Props) {
  const { isConfirmed, hasPassword, otherWays, returnTo } = confirmation;
  if (isConfirmed) return null;
  const href = confirmationPath(returnTo);
  if (!hasPassword)
    return (
      <p>
        <a href={href}>First, confirm that it is you</a>
      </p>
    );
  return (
    <>
      {children}
      {otherWays.length > 0 && (
        <p class="hint">
          <a href={href}>Confirm another way</a>
        </p>
      )}
    </>
  );
}
