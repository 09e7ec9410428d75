/* The URL of a queue. It may hold a password, so no message ever quotes it. */
import { InputError } from '../errors.js';

export interface Address {
  host: string;
  port: number;
  db: number;
  username?: string;
  password?: string;
  isSecure: boolean;
  /** For messages. */
  shown: string;
}

const REDIS_PORT = 6379;

export function parseAddress(text: string): Address {
  try {
    const { protocol, hostname, port, pathname, username, password, search, hash } = new URL(text);
    if (/^rediss?:$/.test(protocol) && hostname && /^(\/\d*)?$/.test(pathname + search + hash))
      return {
        host: hostname.replace(/^\[|\]$/g, ''),
        port: Number(port || REDIS_PORT),
        db: Number(pathname.slice(1)),
        username: decodeURIComponent(username) || undefined,
        password: decodeURIComponent(password) || undefined,
        isSecure: protocol === 'rediss:',
        shown: `${protocol}//${hostname}:${port || REDIS_PORT}${pathname}`,
      };
  } catch {
    // The parser's own error holds the text.
  }
  throw new InputError(
    'the queue must be a URL such as redis://HOST:6379, or rediss://USER:PASSWORD@HOST:6379/0 with TLS; ' +
      'in a password, write @ / ? # % as %40 %2F %3F %23 %25',
  );
}

/** For a message that may quote a URL which was put in the wrong place. */
export function withoutPasswords(text: string): string {
  return text.replace(/(rediss?:\/\/?)[^\n]*@/gi, '$1***@');
}
