import { isIP } from 'node:net';
import { Redis, ReplyError } from 'ioredis';
import { InputError, QueueError } from '../../errors.js';
import type { Address } from '../address.js';

const LONGEST_CONNECTING_MS = 10_000;
const LONGEST_RETRY_MS = 1000;

const CAUSES: Record<string, string> = {
  ECONNREFUSED: 'nothing listens there; is redis-server running, and bound to that address?',
  ENOTFOUND: 'there is no such host',
  EAI_AGAIN: 'the name of the host cannot be looked up',
  EHOSTUNREACH: 'there is no route to the host',
};

/** What went wrong, as text. The client's errors carry the commands that it sent, password and all. */
export function causeOf(error: unknown, { password }: Address): string {
  const { code = '', message } = error as NodeJS.ErrnoException;
  const text = CAUSES[code] ?? (message || code).split('\n')[0].replace(/,? with args .*/, '');
  return password ? text.replaceAll(password, '***') : text;
}

/** Fails at once if Redis cannot be used. Later it connects again for ever, and holds commands. */
export async function connect(address: Address): Promise<Redis> {
  const { host, port, db, username, password, isSecure, shown } = address;
  let hasConnected = false;
  const redis = new Redis({
    ...{ host, port, db, username, password },
    tls: isSecure ? { servername: isIP(host) ? undefined : host } : undefined,
    connectTimeout: LONGEST_CONNECTING_MS,
    disconnectTimeout: 0,
    keepAlive: LONGEST_CONNECTING_MS,
    maxRetriesPerRequest: null,
    retryStrategy: (times) => (hasConnected ? Math.min(100 * times, LONGEST_RETRY_MS) : null),
  });
  let timer: NodeJS.Timeout | undefined;
  try {
    await new Promise((resolve, reject) => {
      const silence = new Error('it does not answer');
      timer = setTimeout(() => reject(silence), LONGEST_CONNECTING_MS);
      redis.on('error', reject).once('end', () => reject(new Error('it closed the connection')));
      redis.once('ready', () => redis.ping().then(resolve, reject));
    });
    hasConnected = true;
    return redis;
  } catch (error) {
    redis.disconnect();
    throw refusal(error, address, `Redis at ${shown}`);
  } finally {
    clearTimeout(timer);
  }
}

function refusal(error: unknown, address: Address, redis: string): Error {
  const cause = causeOf(error, address);
  const { code = '', message } = error as NodeJS.ErrnoException;
  if (/^WRONGPASS|invalid password/.test(message))
    return new InputError(`${redis} refused the password or the user name`);
  if (/^NOAUTH/.test(message))
    return new InputError(`${redis} needs a password, as in redis://:PASSWORD@HOST:PORT`);
  if (error instanceof ReplyError) return new InputError(`${redis} refused us: ${cause}`);
  let hint = '';
  if (/CERT|VERIFY/.test(code))
    hint = '; NODE_EXTRA_CA_CERTS names a file of certificates to trust';
  else if (!CAUSES[code])
    hint = address.isSecure ? '; without TLS, write redis://' : '; with TLS, write rediss://';
  return new QueueError(`cannot reach ${redis}: ${cause}${hint}`);
}

/** Waits for `work`, but no longer than this, since a command to an absent Redis never ends. */
export async function within(milliseconds: number, work: Promise<unknown>): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  await Promise.race([work, new Promise((resolve) => (timer = setTimeout(resolve, milliseconds)))]);
  clearTimeout(timer);
}
