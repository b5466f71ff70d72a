import { refuseGuessablePassword } from '#app/models/concerns/password_rules.ts';
import { UserToken } from '#app/models/user_token.ts';
import {
  currentUser,
  hashPassword,
  model,
  secret,
  string,
  unrestricted,
  verifyPassword,
  virtual,
} from '#railsish';

/** No login or email is longer, and normalizing a longer text can take seconds. */
const LONGEST_NAME = 1000;

// No "@", so that a login is never someone else's email, and nothing invisible.
const LOGIN_FORMAT = /^[\p{L}\p{M}\p{N}._-]+$/u;
const EMAIL_FORMAT = /^[^\s@<>(),;:"\\]+@[\p{L}\p{N}.-]+$/u;

/** Stands in the place of the hash, for an account without a password. No hash looks like it. */
const NO_PASSWORD = '!';

function folded(name: string): string {
  return name.length > LONGEST_NAME ? name : name.normalize('NFKC').trim().toLowerCase();
}

/** Stored and looked up in one form, so that neither case nor an invisible character makes a second name. */
export function canonical(name: string): string {
  return folded(folded(name).replace(/\p{Default_Ignorable_Code_Point}/gu, ''));
}

export class User extends model('users', {
  login: string({
    required: true,
    unique: true,
    maxLength: 40,
    normalize: canonical,
  }),
  email: string({
    required: true,
    unique: true,
    normalize: canonical,
  }),
  password: virtual(string({ minLength: 8, maxLength: 1024 })),
  password_confirmation: virtual(string({ maxLength: 1024 })),
  old_password: virtual(string({ maxLength: 1024 })),
  password_hash: secret(string()),
}) {
  static {
    this.validate((user) => unrestricted(() => user.#checkNames()));
    this.validate((user) => unrestricted(() => user.#checkPassword()));
    this.validate(refuseGuessablePassword);
    this.beforeSave((user) => unrestricted(() => user.#storeCredentials()));
  }

  /** Who is logged in, anywhere in a request. */
  static get current(): User | undefined {
    return currentUser();
  }

  /** Whoever asks is not logged in yet, so no access rule can let them search. */
  static findByLoginOrEmail(name: string): Promise<User | undefined> {
    const typed = folded(name);
    const field = typed.includes('@') ? 'email' : 'login';
    return unrestricted(async () => {
      const users = await User.where({ [field]: typed }).all();
      // An account that was stored with an invisible character is still its owner's.
      return users.find((user) => user[field] === typed) ?? users[0];
    });
  }

  /** Takes as long for an unknown name as for a wrong password. */
  static async authenticate(name: string, password: string): Promise<User | undefined> {
    const user = await User.findByLoginOrEmail(name);
    return (await verifyPassword(
      unrestricted(() => (user?.hasPassword ? user.password_hash : undefined)),
      password,
    ))
      ? user
      : undefined;
  }

  get hasPassword(): boolean {
    return unrestricted(() => this.password_hash !== NO_PASSWORD);
  }

  /** For an account that has another way to log in, such as an outside provider. */
  goWithoutPassword(): void {
    unrestricted(() => {
      this.password_hash = NO_PASSWORD;
    });
  }

  #checkNames(): void {
    const isMalformed = (name: 'login' | 'email', format: RegExp): boolean =>
      this.hasChanged(name) && this.errors.on(name).length === 0 && !format.test(this[name]);
    if (isMalformed('login', LOGIN_FORMAT))
      this.errors.add('login', 'can have only letters, digits, dots, hyphens and underscores');
    if (isMalformed('email', EMAIL_FORMAT))
      this.errors.add('email', 'must be an address such as name@example.com');
  }

  #checkPassword(): void {
    if (this.errors.on('password').length > 0) return;
    if (this.password === null) {
      if ((this.isNew && this.hasPassword) || this.password_confirmation !== null)
        this.errors.add('password', "can't be blank");
    } else if (this.password.normalize('NFKC') !== this.password_confirmation?.normalize('NFKC')) {
      this.errors.add('password_confirmation', "doesn't match the password");
    }
  }

  async #storeCredentials(): Promise<void> {
    if (this.password !== null) this.password_hash = await hashPassword(this.password);
    if (this.isNew) return;
    // Whoever had the old password, or can read the old mailbox, must lose what that gave them.
    if (this.password !== null) await UserToken.revoke(this, 'session', 'reset', 'email');
    if (this.hasChanged('email')) await UserToken.revoke(this, 'reset', 'activation', 'email');
  }
}
