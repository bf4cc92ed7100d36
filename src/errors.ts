/** A failure whose message is one line for the user: the file or flag, the cause and the remedy. */
export class McurError extends Error {
  override name = 'McurError';
}

/** A flag, option or argument has a value that can never work. */
export class UsageError extends McurError {
  override name = 'UsageError';
}
