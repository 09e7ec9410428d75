/* What runs independent jobs. It knows them only as bytes, and nothing of what they compute. */
import { digest } from '../io/digest.js';

/** Bytes that are known by their SHA-256. */
export interface Parcel {
  hash: string;
  bytes: Uint8Array;
}

export function parcelOf(bytes: Uint8Array): Parcel {
  return { hash: digest(bytes).toString('hex'), bytes };
}

/** What all jobs of a study need: its description, and the files that this names by their hash. */
export interface Inputs {
  study: Parcel;
  files: Parcel[];
}

/** A job as data: what it has in common with the rest of its batch, and what is its own. */
export interface Order {
  shared: Parcel;
  own: Parcel;
}

export interface Job<Outcome> {
  /** For messages, as in `start 3`. */
  label: string;
  /** Does the job on this thread. */
  work(): Promise<Outcome>;
  /** Without this, it can run nowhere else. */
  travel?: {
    order(): Order;
    /** The outcome, from what another thread or machine answered. */
    read(answer: Uint8Array): Outcome;
  };
  /** Jobs of one routine use the same kernels, which a thread compiles for the first of them. */
  routine?: string;
  /** Jobs of one lane gain from running where the last one did. */
  lane?: number;
  /** Whether its answer is kept until the study ends, for a driver that is started again. */
  isKept?: boolean;
  /** Withdraws the job, which then fails with the signal's reason. One on this thread ends first. */
  signal?: AbortSignal;
}

export interface Executor {
  run<Outcome>(job: Job<Outcome>): Promise<Outcome>;
  /** `isDone` says that nobody will ask for the same jobs again. */
  close(isDone: boolean): Promise<void>;
}
