/** The props of a field type's `Input` component. */
export interface Control {
  /** Spread these onto the input. They connect it to its label, hint and errors. */
  attributes: {
    id: string;
    name: string;
    'aria-required': true | undefined;
    'aria-invalid': true | undefined;
    'aria-describedby': string | undefined;
  };
  /** The field's value as text, or what the user typed if that could not be cast. */
  text: string;
  /** Whether the user's input could not be cast to the field's type. */
  isRejected: boolean;
}
