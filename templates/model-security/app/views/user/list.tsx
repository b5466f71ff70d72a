import { isAdministrator } from '#app/models/concerns/roles.ts';
import type { User } from '#app/models/user.ts';
import { ActivationBadge } from '#app/views/user/activation.tsx';
import {
  EmptyList,
  FieldValue,
  humanize,
  modalPath,
  type PagedList,
  PageHeader,
  Pagination,
  RecordTable,
  SearchForm,
  SortHeading,
} from '#railsish';

const FIELDS = ['login', 'email', 'admin', 'activated'] as const;

export default function ListView({ list }: { list: PagedList<User> }) {
  const fields = FIELDS.filter((name) => list.records.some((user) => user.isReadable(name)));
  return (
    <>
      <PageHeader title="Users">
        {isAdministrator() && (
          <>
            <a class="button" href="/user/configure">
              Configure
            </a>
            <a class="button primary" href="/user/new">
              New user
            </a>
          </>
        )}
      </PageHeader>
      <SearchForm list={list} />
      <EmptyList list={list} />
      <RecordTable list={list} label="Users">
        <thead>
          <tr>
            {fields.map((name) => (
              <SortHeading key={name} list={list} name={name} />
            ))}
            <th scope="col" class="row-actions">
              Actions
            </th>
          </tr>
        </thead>
        <tbody>
          {list.records.map((user) => (
            <tr key={user.id} id={`row-${user.id}`}>
              {fields.map((name) => (
                <td key={name} data-label={humanize(name)}>
                  {name === 'activated' ? (
                    <ActivationBadge user={user} />
                  ) : (
                    <FieldValue record={user} name={name} brief />
                  )}
                </td>
              ))}
              <td class="row-actions">
                <a href={`/user/show/${user.id}`}>Show</a>
                {user.isWritable() && (
                  <a href={modalPath(`/user/edit/${user.id}`, `row-${user.id}`)}>Edit</a>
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
