import {
  assertKeys,
  describeModel,
  registerPart,
  replaceDestroy,
  translate,
} from '../../extend.ts';
import type { AnyModel, ModelClass } from '../../index.ts';
import { assertDays, runEmptyTask, trashes } from './emptying.ts';
import { hideTrashed } from './marks.ts';
import { destroyOrTrash } from './trashing.ts';

/**
 * Makes `destroy()` move a model's records to the trash, along with their dependents. Call it in a
 * file in config/parts. The `trash` generator writes that file, and adds the columns that it needs.
 *
 * @example
 * ```ts
 * useTrash(Post, { days: 90 });
 * ```
 */
export function useTrash(
  model: ModelClass<AnyModel>,
  options: {
    /** After how many days `emptyTrash` deletes a record. The default is 30. */
    days?: number;
  } = {},
): void {
  assertKeys('useTrash()', options, ['days']);
  const { days = 30 } = options;
  assertDays(days);
  hideTrashed(model);
  trashes.set(describeModel(model).table, { model, days });
  replaceDestroy(
    model,
    (record, destroy, { isDependent }) => destroyOrTrash(model, record, destroy, isDependent),
    {
      undo: () =>
        translate(
          'You can undo this from the trash for at least {days, plural, one {{days} day} other {{days} days}}.',
          { days },
        ),
    },
  );
  registerPart({ name: 'trash', tasks: { 'trash:empty': runEmptyTask } });
}
