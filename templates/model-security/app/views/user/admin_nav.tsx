import { currentUser, NavLink } from '#railsish';

export default function UserAdminNav() {
  return currentUser() ? <NavLink href="/user/list">Users</NavLink> : null;
}
