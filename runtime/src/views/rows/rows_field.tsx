import type { ComponentChildren, VNode } from 'preact';
import type { AnyModel } from '../../model/model.ts';
import type { LabelledProps } from '../field_frame.tsx';
import { RowsEditor } from './editor.tsx';

type Related<R extends AnyModel> = R['$types']['related'];

interface RowsFieldProps<R extends AnyModel, Name extends keyof Related<R>>
  extends Omit<LabelledProps<R>, 'name'> {
  /** The name of a `hasMany` with the option `inside`. */
  name: Name & string;
  /** Renders the inputs of one row. It also runs for an empty row, which the Add button copies. */
  children(row: Related<R>[Name]): ComponentChildren;
}

/**
 * Edits the rows inside a record, with buttons to add, remove and move them. `FormField` does the
 * same with an input for every field of a row. Use this component to choose the inputs yourself.
 *
 * @example
 * ```tsx
 * class Recipe extends model('recipes', { steps: hasMany(() => Step, { inside: true }) }) {}
 * class Step extends model('steps', {
 *   recipe: belongsTo(() => Recipe),
 *   position: integer(),
 *   instruction: string(),
 * }) {}
 *
 * function RecipeForm({ recipe }: { recipe: Recipe }) {
 *   return (
 *     <RecordForm record={recipe} action="/recipes" button="Save">
 *       <RowsField record={recipe} name="steps" label="Method">
 *         {(step) => <TextAreaField record={step} name="instruction" />}
 *       </RowsField>
 *     </RecordForm>
 *   );
 * }
 * ```
 */
export function RowsField<R extends AnyModel, Name extends keyof Related<R>>(
  props: RowsFieldProps<R, Name>,
): VNode;
export function RowsField({
  children,
  ...props
}: LabelledProps & { children(row: never): ComponentChildren }): VNode {
  return <RowsEditor {...props} inputs={children} />;
}
