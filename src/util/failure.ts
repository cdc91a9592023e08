/** A failure that is no bug. Its message names the cause and the way out, and is shown with no stack trace. */
export class Failure extends Error {}
