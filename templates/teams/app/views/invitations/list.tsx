import type { Invitation } from '#app/models/invitation.ts';
import { currentTeam } from '#app/models/team.ts';
import {
  Breadcrumbs,
  EmptyList,
  FieldValue,
  Form,
  type ListProps,
  PageHeader,
  Pagination,
  RecordTable,
  SearchForm,
  SortHeading,
} from '#railsish';

export default function ListView({ list, scaffold }: ListProps<Invitation>) {
  return (
    <>
      <Breadcrumbs trail={[['Members', `/teams/${currentTeam.id}/memberships`]]} />
      <PageHeader title="Invitations">
        <a class="button primary" href={`${scaffold.path}/new`}>
          Invite someone
        </a>
      </PageHeader>
      <SearchForm list={list} />
      <EmptyList list={list} />
      <RecordTable list={list} label="Invitations">
        <thead>
          <tr>
            <SortHeading list={list} name="email" />
            <SortHeading list={list} name="role" />
            <SortHeading list={list} name="expires_at" />
            <th scope="col" class="row-actions">
              Actions
            </th>
          </tr>
        </thead>
        <tbody>
          {list.records.map((invitation) => (
            <tr key={invitation.id}>
              <td data-label="Email">{invitation.email}</td>
              <td data-label="Role">
                <FieldValue record={invitation} name="role" brief />
              </td>
              <td data-label="Expires at">
                {invitation.isOpen ? (
                  <FieldValue record={invitation} name="expires_at" brief />
                ) : (
                  <span class="badge">Expired</span>
                )}
              </td>
              <td class="row-actions">
                {invitation.isDestroyable() && (
                  <Form action={`${scaffold.memberPath(invitation)}/destroy`}>
                    <button type="submit" class="button danger">
                      Withdraw
                    </button>
                  </Form>
                )}
              </td>
            </tr>
          ))}
        </tbody>
      </RecordTable>
      <Pagination list={list} />
    </>
  );
}
