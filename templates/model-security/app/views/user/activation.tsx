import type { User } from '#app/models/user.ts';
import { CheckboxField, currentController, currentUser } from '#railsish';

/** Tells an account that waits for its mailed link from one that an administrator has blocked. */
export function ActivationBadge({ user }: { user: User }) {
  if (!user.isReadable('activated')) return null;
  if (user.activated) return <span class="badge yes">Yes</span>;
  return user.isAwaitingActivation ? (
    <span class="badge choice">Waiting</span>
  ) : (
    <span class="badge">Blocked</span>
  );
}

/** A checkbox has no way to block an account that waits, since it is unticked already. */
export function ActivationField({ user }: { user: User }) {
  const choice = currentController().param('_activation');
  if (!user.isWritable('activated') || !(user.isAwaitingActivation || choice)) {
    const hint = user.id === currentUser()?.id ? 'You cannot deactivate yourself' : undefined;
    return <CheckboxField record={user} name="activated" hint={hint} />;
  }
  return (
    <div class="field">
      <label for="activation">Activated</label>
      <select id="activation" name="_activation" value={choice}>
        <option value="">Waiting: the mailed link activates it</option>
        <option value="activate">Active: it can log in now</option>
        <option value="block">Blocked: deactivate it, and its link</option>
      </select>
    </div>
  );
}
