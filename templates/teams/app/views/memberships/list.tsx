import type { Membership } from '#app/models/membership.ts';
import { currentTeam, hasRole } from '#app/models/team.ts';
import {
  currentUser,
  EmptyList,
  FieldValue,
  Form,
  type ListProps,
  modalPath,
  PageHeader,
  Pagination,
  RecordTable,
  SearchForm,
  SortHeading,
} from '#railsish';

/** A button that asks before it removes a member, or lets the user leave. */
function RemoveButton({ membership, path }: { membership: Membership; path: string }) {
  const isOwn = membership.user_id === currentUser()?.id;
  if (!isOwn && !membership.isDestroyable()) return null;
  const id = `remove-${membership.id}`;
  const question = isOwn ? `Leave ${currentTeam.get()}?` : `Remove ${membership.user}?`;
  return (
    <>
      <button type="button" class="button danger" popovertarget={id}>
        {isOwn ? 'Leave' : 'Remove'}
      </button>
      <div
        id={id}
        popover="auto"
        class="confirm card"
        role="alertdialog"
        aria-labelledby={`${id}-question`}
      >
        <h2 id={`${id}-question`}>{question}</h2>
        <p>Access ends at once, and coming back takes a new invitation. No record is destroyed.</p>
        <Form action={`${path}/destroy`} class="actions">
          <button type="submit" class="button danger">
            {isOwn ? 'Yes, leave' : 'Yes, remove'}
          </button>
          <button type="button" class="button" popovertarget={id} popovertargetaction="hide">
            Cancel
          </button>
        </Form>
      </div>
    </>
  );
}

export default function ListView({ list, scaffold }: ListProps<Membership>) {
  const invitations = `/teams/${currentTeam.id}/invitations`;
  return (
    <>
      <PageHeader title="Members">
        {hasRole('admin') && (
          <>
            <a class="button" href={invitations}>
              Invitations
            </a>
            <a class="button primary" href={`${invitations}/new`}>
              Invite someone
            </a>
          </>
        )}
      </PageHeader>
      <SearchForm list={list} />
      <EmptyList list={list} />
      <RecordTable list={list} label="Members">
        <thead>
          <tr>
            <SortHeading list={list} name="user" />
            <SortHeading list={list} name="role" />
            <th scope="col" class="row-actions">
              Actions
            </th>
          </tr>
        </thead>
        <tbody>
          {list.records.map((membership) => (
            <tr key={membership.id}>
              <td data-label="User">{String(membership.user)}</td>
              <td data-label="Role">
                <FieldValue record={membership} name="role" brief />
              </td>
              <td class="row-actions">
                {membership.isWritable() && (
                  <a href={modalPath(`${scaffold.memberPath(membership)}/edit`)}>Change role</a>
                )}
                <RemoveButton membership={membership} path={scaffold.memberPath(membership)} />
              </td>
            </tr>
          ))}
        </tbody>
      </RecordTable>
      <Pagination list={list} />
    </>
  );
}
