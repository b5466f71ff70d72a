import { currentUser, Form, NavLink } from '#railsish';

export default function UserNav() {
  const user = currentUser();
  return user ? (
    <Form action="/user/logout" class="account-nav">
      <NavLink href="/user/account">{user.login}</NavLink>
      <button type="submit" class="button">
        Log out
      </button>
    </Form>
  ) : (
    <div class="account-nav">
      <NavLink href="/user/login">Log in</NavLink>
      <NavLink href="/user/signup">Sign up</NavLink>
    </div>
  );
}
