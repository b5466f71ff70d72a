/** Left unhandled in an action, it answers 404. */
export class RecordNotFound extends Error {}
