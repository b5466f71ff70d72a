import type { ComponentChildren } from 'preact';
import { translate } from '../kernel/language/messages.ts';
import { fullMessage } from '../model/full_messages.ts';
import type { AnyModel } from '../model/model.ts';
import { currentPage } from '../rendering/render.tsx';
import { prefixOf } from './rows/place.ts';
import { Conflict } from './saving/conflict.tsx';
import { conflictsOf } from './saving/conflicts.ts';

function joined(problem: string, another: string): string {
  return translate('{problem}, and {another}', { problem, another });
}

/** The errors and conflicts of fields that the form has no input for. It has to come after the inputs. */
export function OtherErrors({ record }: { record: AnyModel }): ComponentChildren {
  const isOther = (name: string): boolean =>
    name !== 'base' && !currentPage().explained.has(prefixOf(record) + name);
  const errors = Object.entries(record.errors.toJSON())
    .filter(([name]) => isOther(name))
    .map(([name, messages]) => (
      <p key={name} class="error">
        {fullMessage(record, name, messages.reduce(joined))}
      </p>
    ));
  const conflicts = conflictsOf(record)
    .filter(isOther)
    .map((name) => <Conflict key={name} record={record} name={name} />);
  return [errors, conflicts];
}
