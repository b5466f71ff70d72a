/** What an input is built from. */
export interface Control {
  attributes: {
    id: string;
    name: string;
    'aria-required': true | undefined;
    'aria-invalid': true | undefined;
    'aria-describedby': string | undefined;
  };
  /** What was typed, if that could not be cast; else the value, as the input takes it. */
  text: string;
  isRejected: boolean;
}
