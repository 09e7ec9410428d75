import { InputError } from '../errors.js';

const MARKS: [encoding: string, bytes: number[]][] = [
  ['utf-8', [0xef, 0xbb, 0xbf]],
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
];

const SAMPLE_BYTES = 65_536;

export function startsWithBytes(bytes: Uint8Array, start: readonly number[]): boolean {
  return start.every((byte, i) => bytes[i] === byte);
}

/** Text in any encoding, without its byte-order mark and with every line ending in \n. */
export async function decodeText(
  bytes: Uint8Array,
  file: string,
  stated?: string,
): Promise<string> {
  const marked = MARKS.find(([, mark]) => startsWithBytes(bytes, mark))?.[0];
  const encoding = marked ?? stated ?? unmarkedUtf16(bytes) ?? 'utf-8';
  if (/^utf-?(16|32)/i.test(encoding) && bytes.length % 2)
    throw new InputError('the file is cut short in the middle of a character', { file });
  const text = /^utf-?8$/i.test(encoding)
    ? (strictUtf8(bytes) ?? (await decodeLegacy(bytes, file)))
    : await decodeAs(bytes, encoding, file);
  if (text.includes('\0'))
    throw new InputError('this is not a text file, or it is damaged: it holds zero bytes', {
      file,
    });
  const unmarked = text.replaceAll('\uFEFF', '');
  // DOS ended a file with Ctrl-Z.
  return (unmarked.endsWith('\x1a') ? unmarked.slice(0, -1) : unmarked).replace(
    /\r\r\n|\r\n?/g,
    '\n',
  );
}

function strictUtf8(bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** Digits and Latin letters have a zero in every second byte. */
function unmarkedUtf16(bytes: Uint8Array): string | undefined {
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  const zeros = [0, 0];
  sample.forEach((byte, i) => (zeros[i % 2] += Number(byte === 0)));
  const [fewer, more] = zeros.toSorted((a, b) => a - b);
  if (more <= sample.length / 4 || fewer > more / 10) return undefined;
  return zeros[1] === more ? 'utf-16le' : 'utf-16be';
}

async function decodeAs(bytes: Uint8Array, encoding: string, file: string): Promise<string> {
  const { default: iconv } = await import('iconv-lite');
  if (iconv.encodingExists(encoding)) return iconv.decode(bytes, encoding);
  throw new InputError(`"${String(encoding)}" is not a known encoding; try windows-1252`, { file });
}

/** Numbers are the same in every code page, so a wrong guess can only garble a name. */
async function decodeLegacy(bytes: Uint8Array, file: string): Promise<string> {
  const sample = Buffer.from(bytes.subarray(0, SAMPLE_BYTES)).toString('latin1');
  const lenient = new TextDecoder().decode(bytes.subarray(0, SAMPLE_BYTES));
  const stray = lenient.match(/\uFFFD/g)?.length ?? 0;
  const sound = lenient.match(/[\u0080-\uFFFC]/g)?.length ?? 0;
  if (sound > 2 * stray) return new TextDecoder().decode(bytes);
  // Kana in Shift JIS: their second byte may be any ASCII sign, even a backslash.
  if (/(?:[\x81-\x83][\x40-\xf1]){2}/.test(sample) && !/[\xc0-\xff]{4}/.test(sample))
    return decodeAs(bytes, 'shift_jis', file);
  // Western text has its accents one or two at a time; other scripts fill whole words.
  const words = sample.match(/[\x80-\xff]{3}[\x40-\xff]*/g);
  if (!words) return decodeAs(bytes, 'windows-1252', file);
  const [{ analyse }, { default: iconv }] = await Promise.all([
    import('chardet'),
    import('iconv-lite'),
  ]);
  const guess = analyse(Buffer.from(words.join(' '), 'latin1')).find(
    ({ name }) => !name.startsWith('UTF') && iconv.encodingExists(name),
  );
  return decodeAs(bytes, guess?.name ?? 'windows-1252', file);
}
