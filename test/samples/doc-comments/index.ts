// An entry whose doc comments have the mistakes that the reference's checks must find.
export { greet as welcome, mistyped, silent, unfenced, unused } from './greetings.ts';
