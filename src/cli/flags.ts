import { InvalidArgumentError } from 'commander';

export interface Flags {
  out?: string;
  set?: [path: string, yaml: string][];
  data?: string;
  backend: string;
  threads?: number | 'auto';
  memory?: number;
  output?: string;
  maps?: boolean;
  resume?: boolean;
  global?: boolean;
  samples?: number;
  chains?: number;
  repeats?: number;
  truth?: Flags['set'];
  json?: boolean;
  queue?: string;
  queueWait?: number;
}

export interface WorkerFlags extends Pick<Flags, 'queue' | 'threads' | 'memory'> {
  jobs?: number | 'auto';
}

export function parseAssignment(text: string, earlier: Flags['set'] = []): Flags['set'] {
  const at = text.indexOf('=');
  if (at < 1) throw new InvalidArgumentError('Expected PATH=VALUE, such as friction.n=0.03.');
  return [...earlier, [text.slice(0, at).trim(), text.slice(at + 1)]];
}

export function parseCount(text: string): number | 'auto' {
  if (text === 'auto') return text;
  if (/^[1-9]\d{0,3}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Expected a whole number from 1, or auto.');
}

export function parseWhole(text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Expected a whole number.');
}

/** `kB`, `MB` and `GB` are powers of 1000; `KiB`, `MiB` and `GiB` of 1024. */
export function parseSize(text: string): number {
  const [, digits, prefix, binary] =
    /^(\d+\.?\d*(?:e\d+)?)\s*([kmgt]?)(i?)b?$/i.exec(text.trim()) ?? [];
  if (!(Number(digits) > 0))
    throw new InvalidArgumentError('Expected a size, such as 500MB or 2GiB.');
  const power = prefix ? 'kmgt'.indexOf(prefix.toLowerCase()) + 1 : 0;
  return Number(digits) * (binary ? 1024 : 1000) ** power;
}
