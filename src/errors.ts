/** Where in a user's file something is wrong. */
export interface Location {
  file?: string;
  line?: number;
}

/** Something the user supplied is wrong. The message says where and why. */
export class InputError extends Error {
  override name = 'InputError';

  constructor(
    readonly reason: string,
    readonly location: Location = {},
  ) {
    const place = [location.file, location.line].filter((part) => part !== undefined).join(':');
    super(place ? `${place}: ${reason}` : reason);
  }
}

/** The input was valid, but the computation could not be finished. */
export class ComputationError extends Error {
  override name = 'ComputationError';
}

/** The queue could not get a job done. This says nothing about the model, so no search backs off. */
export class QueueError extends Error {
  override name = 'QueueError';
}
