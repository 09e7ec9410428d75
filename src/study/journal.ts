/*
 * The optimisers are deterministic, so the outcomes of the model's runs are their whole state.
 * Each is recorded as it arrives, and resuming feeds them back without running the model. So is the
 * outcome of each job.
 */
import { withValue } from '../case/paths.js';
import { ComputationError, InputError } from '../errors.js';
import type { Recall } from '../inverse/jacobian.js';
import { digest } from '../io/digest.js';
import { appendRecord, keepRecords, wholeRecords, startRecords } from '../io/journal.js';
import { VERSION } from '../version.js';
import type { ResumeOptions } from './options.js';
import type { Problem } from './problem.js';

/** What the recorded outcomes depend on. */
interface Header {
  version: string;
  case: string;
  /** By the place in the case that names each file. */
  files: Record<string, string>;
  /** Notices a change in whatever else the run reads, such as a file beside a mesh. */
  firstCost: number;
}

const KEY_BYTES = 32;
const [CONTENT, FAILURE] = [0, 1];
/** Beyond this the file could not be read back. */
const MOST_BYTES = 1.9e9;

function headerOf({ source, hashes }: Problem, firstCost: number): Header {
  // A fit that ran out of iterations may be given more.
  const { optimiser } = source.settings;
  const settings = withValue(source.data, ['optimiser'], { ...optimiser, maxIterations: 0 });
  const sorted = Object.entries(settings as object).sort(([a], [b]) => (a < b ? -1 : 1));
  return {
    version: VERSION,
    case: digest(JSON.stringify(sorted)).toString('hex'),
    files: Object.fromEntries(
      Array.from(source.files, ([place, { found }]) => [place, hashes[found]]),
    ),
    firstCost,
  };
}

function difference(then: Header, now: Header, { source }: Problem): string | undefined {
  if (then.version !== now.version) return `it was begun with Thalweg ${then.version}`;
  if (then.case !== now.case) return 'the case has changed';
  const place = Object.keys(now.files).find((key) => then.files[key] !== now.files[key]);
  if (place) return `${source.files.get(place)!.found} has changed`;
  if (Math.abs(then.firstCost - now.firstCost) > 1e-6 * Math.abs(now.firstCost))
    return `the cost at the start has changed from ${then.firstCost} to ${now.firstCost}`;
  return undefined;
}

export interface Journal {
  /** For a sequence of runs, each of which follows from those before it. */
  stream(name: string): Recall;
  /** For a whole job, by all that its outcome depends on. */
  find(subject: Uint8Array): Uint8Array | undefined;
  keep(subject: Uint8Array, content: Uint8Array): Promise<void>;
}

export async function openJournal(
  problem: Problem,
  { journal: file, resume: resumes }: ResumeOptions,
  firstCost: number,
): Promise<Journal | undefined> {
  if (!file) return undefined;
  const header = headerOf(problem, firstCost);
  const records = resumes ? await wholeRecords(file) : [];
  if (records.length) {
    const reason = difference(JSON.parse(records[0].toString()) as Header, header, problem);
    if (reason)
      throw new InputError(`cannot resume: ${reason}; leave out --resume to start again`, { file });
    await keepRecords(file, records);
  } else {
    if (resumes) problem.warn(`there is nothing to resume in ${file}, so the study starts afresh`);
    await startRecords(file, Buffer.from(JSON.stringify(header)));
  }

  const known = new Map(
    records.slice(1).map((each) => [each.toString('hex', 0, KEY_BYTES), each.subarray(KEY_BYTES)]),
  );
  const find = (key: Buffer): Uint8Array | undefined => {
    const entry = known.get(key.toString('hex'));
    if (entry?.[0] === FAILURE) throw new ComputationError(entry.toString('utf8', 1));
    return entry?.subarray(1);
  };
  let room = records.reduce((left, { length }) => left - length, MOST_BYTES);
  const append = async (key: Buffer, kind: number, content: Uint8Array): Promise<void> => {
    if (room < 0) return;
    try {
      if ((room -= content.length) < 0) throw new InputError('it is full', { file });
      await appendRecord(file, Buffer.concat([key, Buffer.of(kind), content]));
    } catch (error) {
      room = -1;
      problem.warn(`${(error as Error).message}; --resume will repeat the work from here on`);
    }
  };
  // Jobs may end together, and their records must not mingle.
  let written = Promise.resolve();
  const record: typeof append = (...entry) => (written = written.then(() => append(...entry)));

  const stream = (name: string): Recall => {
    let latest = digest(name);
    return async (point, compute) => {
      // A key covers the way to its point, so a search that parts from the record stays apart.
      const key = (latest = digest(Buffer.concat([latest, digest(point)])));
      const content = find(key);
      if (content) return new Float64Array(new Uint8Array(content).buffer);
      try {
        const outcome = await compute();
        const { buffer, byteOffset, byteLength } = outcome;
        await record(key, CONTENT, new Uint8Array(buffer, byteOffset, byteLength));
        return outcome;
      } catch (error) {
        if (error instanceof ComputationError)
          await record(key, FAILURE, Buffer.from(error.message));
        throw error;
      }
    };
  };
  return {
    stream,
    find: (subject) => find(digest(subject)),
    keep: (subject, content) => record(digest(subject), CONTENT, content),
  };
}
