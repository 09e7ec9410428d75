/* What drivers and workers keep in Redis beside BullMQ's own keys. All of it expires. */
import type { ChainableCommander, Redis } from 'ioredis';
import { z } from 'zod';
import { VERSION } from '../../version.js';
import { type Parcel, parcelOf } from '../executor.js';

export const PREFIX = 'thalweg';
/** Each version has a queue of its own, so no job is ever run by another. */
export const QUEUE = `jobs-${VERSION}`;

const hash = z.string().regex(/^[0-9a-f]{64}$/);

/** The data of a BullMQ job: who asks, and the hashes of its parcels. */
export const ticketSchema = z.strictObject({
  driver: z.uuid(),
  study: hash,
  shared: hash,
  own: hash,
});
export type Ticket = z.output<typeof ticketSchema>;

/** The reason for which a job fails if Redis no longer holds its parcels. */
export const LOST_INPUT = 'Redis has lost an input of the job';

type Role = 'worker' | 'driver';

export const HEARTBEAT_MS = 1000;
const PRESENCE_SECONDS = 5;
/** Workers pass over the jobs of a driver that has been silent for this long. */
const DRIVER_SECONDS = 30;
export const KEPT_SECONDS = 2 * 24 * 3600;
/** Redis takes no value above 512 MB, and serves nobody else while it copies one. */
const CHUNK_BYTES = 16e6;

type Shelf = 'parcel' | 'answer';
const keyOf = (...parts: string[]): string => [PREFIX, ...parts].join(':');

async function results(commands: ChainableCommander): Promise<unknown[]> {
  return ((await commands.exec()) ?? []).map(([error, result]) => {
    if (error) throw error;
    return result;
  });
}

export class Store {
  constructor(private readonly redis: Redis) {}

  /** The number of chunks is written last, and so says that the rest is there. */
  async put(shelf: Shelf, name: string, bytes: Uint8Array): Promise<void> {
    const key = keyOf(shelf, name);
    const whole = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    const count = Math.max(Math.ceil(whole.length / CHUNK_BYTES), 1);
    for (let i = 0; i < count; i++) {
      const chunk = whole.subarray(i * CHUNK_BYTES, (i + 1) * CHUNK_BYTES);
      const fields = { [i]: chunk, ...(i === count - 1 && { count }) };
      await results(this.redis.pipeline().hset(key, fields).expire(key, KEPT_SECONDS));
    }
  }

  async get(shelf: Shelf, name: string): Promise<Uint8Array | undefined> {
    const key = keyOf(shelf, name);
    const [count, ...chunks] = await this.redis.hmgetBuffer(key, 'count', '0');
    if (!count) return undefined;
    while (chunks.at(-1) && chunks.length < Number(`${count}`))
      chunks.push(await this.redis.hgetBuffer(key, `${chunks.length}`));
    return chunks.every((chunk) => chunk !== null) ? Buffer.concat(chunks) : undefined;
  }

  /** Sends a parcel unless Redis has all of it. */
  async supply({ hash, bytes }: Parcel): Promise<void> {
    const key = keyOf('parcel', hash);
    const [count, fields] = await results(
      this.redis.pipeline().hget(key, 'count').hlen(key).expire(key, KEPT_SECONDS),
    );
    if (!count || fields !== Number(count) + 1) await this.put('parcel', hash, bytes);
  }

  /** A parcel that does not match its hash is removed, so that the driver sends it again. */
  async fetch(hash: string): Promise<Uint8Array> {
    const bytes = await this.get('parcel', hash);
    if (bytes && parcelOf(bytes).hash === hash) return bytes;
    if (bytes) await this.remove('parcel', [hash]);
    throw new Error(LOST_INPUT);
  }

  async remove(shelf: Shelf, names: Iterable<string>): Promise<void> {
    await results(this.redis.pipeline(Array.from(names, (name) => ['unlink', keyOf(shelf, name)])));
  }

  /** Says that a worker or a driver of this version is alive, and lists the versions of the other. */
  async meet(role: Role, driver?: string): Promise<string[]> {
    const other = role === 'worker' ? 'driver' : 'worker';
    const commands = this.redis
      .pipeline()
      .smembers(keyOf(other, 'versions'))
      .sadd(keyOf(role, 'versions'), VERSION)
      .expire(keyOf(role, 'versions'), KEPT_SECONDS)
      .set(keyOf(role, 'alive', VERSION), 1, 'EX', PRESENCE_SECONDS);
    if (driver) commands.set(keyOf('driver', driver), 1, 'EX', DRIVER_SECONDS);
    const versions = (await results(commands))[0] as string[];
    if (!versions.length) return [];
    const alive = await this.redis.mget(versions.map((each) => keyOf(other, 'alive', each)));
    return versions.filter((_, i) => alive[i]).sort();
  }

  async isWaiting(driver: string): Promise<boolean> {
    return (await this.redis.exists(keyOf('driver', driver))) === 1;
  }

  async leave(driver: string): Promise<void> {
    await this.redis.del(keyOf('driver', driver));
  }

  /** For each job, whether BullMQ still means to run it. */
  async areQueued(ids: readonly string[]): Promise<boolean[]> {
    const asked = ids.map((id) => ['hmget', keyOf(QUEUE, id), 'timestamp', 'finishedOn']);
    const marks = (await results(this.redis.pipeline(asked))) as (string | null)[][];
    return marks.map(([added, finished]) => Boolean(added && !finished));
  }
}
