import type { FunctionComponent } from 'preact';
import { Form } from '#railsish';

/** A way to log in, or a second factor, as the account page lists it. */
export interface LoginMethod {
  name: string;
  status: string;
  /** How many ways to log in it gives this user. A second factor gives none. */
  ways: number;
  button: string;
  href: string;
  /** Whether the button posts to `href`. Otherwise it is a link. */
  posts?: boolean;
  /** Whether it is a second factor that is turned on. */
  guardsLogin?: boolean;
  /** Takes it away. The page of a password reset offers this. */
  remove?: (() => Promise<unknown>) | undefined;
  /** Whether there is reason to think that a stranger added it. */
  isDoubtful?: boolean;
  /** Lets the user confirm a sensitive change by this method. */
  Confirm?: FunctionComponent<{ returnTo: string }> | undefined;
}

export default function LoginMethods({ methods }: { methods: LoginMethod[] }) {
  return (
    <section>
      <h2>Ways to log in</h2>
      <ul class="entries card">
        {methods.map(({ name, status, button, href, posts }) => (
          <li key={href} class="entry">
            <div>
              <strong>{name}</strong> <small>{status}</small>
            </div>
            {posts ? (
              <Form action={href}>
                <button type="submit" class="button">
                  {button}
                </button>
              </Form>
            ) : (
              <a class="button" href={href}>
                {button}
              </a>
            )}
          </li>
        ))}
      </ul>
    </section>
  );
}
