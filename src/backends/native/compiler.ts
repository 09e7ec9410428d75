import { execFile } from 'node:child_process';
import { accessSync, constants, readFileSync, realpathSync, statSync } from 'node:fs';
import { cpus } from 'node:os';
import { delimiter, dirname, join, resolve } from 'node:path';

/** The `native` back end cannot be used here. The message says why. */
export class Unavailable extends Error {}

export interface Compiler {
  /** Changes whenever the same source could give different machine code. */
  identity: string;
  compile(source: string, library: string): Promise<void>;
}

const FLAGS = [
  // Kernels arrive vectorised and simplified, so higher levels only take longer.
  '-O1',
  // Tuned for AMD's processors, GCC parks addresses in vector registers, which slows the loops.
  ...(process.arch === 'x64' ? ['-march=native', '-mtune=generic'] : ['-mcpu=native']),
  // A value must come out the same in every kernel that recomputes it.
  '-ffp-contract=off',
  '-fno-math-errno',
  '-fno-strict-aliasing',
  '-fPIC',
  '-shared',
  '-pipe',
  '-w',
];

const LONGEST_COMPILATION_MS = 300_000;

/** The compiler that `CC` names, with any options after it; otherwise the first usual one. */
export function findCompiler(): Compiler {
  const named = process.env.CC?.trim();
  const [command, ...options] = named ? (locate(named) ? [named] : named.split(/\s+/)) : [];
  const path = (command ? [command] : ['cc', 'gcc', 'clang']).map(locate).find(Boolean);
  if (!path) {
    throw new Unavailable(
      command
        ? `the C compiler "${command}" that CC names was not found`
        : 'no C compiler was found; install gcc or clang, or name one in CC',
    );
  }
  const { size, mtimeMs } = statSync(path);
  const args = [...options, ...FLAGS];
  return {
    identity: JSON.stringify([realpathSync(path), size, mtimeMs, args, processor()]),
    compile: (source, library) =>
      new Promise((done, fail) => {
        const settings = { cwd: dirname(library), timeout: LONGEST_COMPILATION_MS };
        execFile(path, [...args, source, '-o', library, '-lm'], settings, (error, _, stderr) => {
          if (!error) return done();
          const lines = stderr.trim().split('\n');
          const cause = lines.find((line) => line.includes('error')) ?? lines[0];
          fail(
            new Unavailable(`${path} failed: ${cause || `status ${error.signal ?? error.code}`}`),
          );
        });
      }),
  };
}

function locate(command: string): string | undefined {
  const folders = /[\\/]/.test(command)
    ? ['']
    : (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  const names = process.platform === 'win32' ? [`${command}.exe`, command] : [command];
  return folders
    .flatMap((folder) => names.map((name) => resolve(join(folder, name))))
    .find((path) => {
      try {
        accessSync(path, constants.X_OK);
        return statSync(path).isFile();
      } catch {
        return false;
      }
    });
}

/** A home folder may be shared by machines with different instruction sets. */
function processor(): string[] {
  const machine = [process.platform, process.arch];
  try {
    const [first] = readFileSync('/proc/cpuinfo', 'utf8').split('\n\n');
    const lasting = /^(vendor_id|cpu family|model|flags|Features|CPU |isa|cpu\s*:)/;
    return [...machine, ...first.split('\n').filter((line) => lasting.test(line))];
  } catch {
    return [...machine, cpus()[0]?.model];
  }
}
