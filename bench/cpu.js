import { execFileSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import {
  BACKENDS,
  FOLDER,
  baseline,
  fastest,
  figure,
  hasCompiler,
  measure,
  pathOf,
  table,
} from './tools.js';

const SMALL = { side: 128, steps: 1000 };
const LARGE = { side: 512, steps: 300 };
const PAIRS = 7;
const COMMANDS = ['run', 'sensitivity'];

const on = (backend, command, problem, more) => ({
  command,
  problem,
  options: { backend, threads: 1, ...more },
});

export function speed() {
  const rows = [
    ['wasm', 'grid', {}, '2, 0.4'],
    ['native', 'grid', {}, '6, 1.2'],
    ['native', 'triangles', { onTriangles: true }, '2, 0.4'],
    ['native', 'grid, adaptive steps', { adaptive: true }],
    ['native', 'grid, uneven bed', { uneven: true }],
    ['wasm', 'grid, uneven bed', { uneven: true }],
    ['native', 'grid, uneven bed, mostly dry', { uneven: true, dry: true }],
    ['wasm', 'grid, uneven bed, mostly dry', { uneven: true, dry: true }],
    ['native', 'grid, a fifth of the steps', { share: 0.2 }],
    ['native', 'the same, uneven bed, `muscl`', { share: 0.2, uneven: true, scheme: 'muscl' }],
  ].filter(([backend]) => BACKENDS.includes(backend));
  const row = table(
    `One thread, ${hasCompiler ? 'as multiples of baseline.c' : 'in million cell-steps a second (baseline.c needs a compiler)'}`,
    ...[
      'back end',
      'problem',
      'cells',
      'forward',
      'value and gradient',
      'in forward runs',
      'targets',
    ],
  );
  const notes = [];
  for (const size of [SMALL, LARGE]) {
    // The baseline runs between the rows, so that one slow spell of the machine cannot flatter them all.
    const references = [];
    const results = rows.map(([backend, , variant, targets]) => {
      if (targets) references.push(baseline(size));
      const problem = { ...size, ...variant, steps: size.steps * (variant.share ?? 1) };
      const repeats = size === SMALL ? 3 : targets ? 2 : 1;
      return COMMANDS.map((command) => measure(on(backend, command, problem), { repeats }));
    });
    const reference = hasCompiler ? fastest([...references, baseline(size)]) : undefined;
    rows.forEach(([backend, name, variant, targets = ''], i) => {
      const [forward, gradient] = results[i];
      const ratios = results[i].map(({ rate }) => rate / (reference?.rate ?? 1));
      row(
        `\`${backend}\``,
        name,
        `${size.side}²`,
        ...ratios,
        forward.rate / gradient.rate,
        targets,
      );
      if (variant.dry && backend === 'wasm')
        notes.push(
          `At ${size.side}² the mostly dry run ends with ${Math.round(100 * forward.dryShare)} % of its cells dry.`,
        );
      if (!reference || name !== 'grid' || backend !== 'native') return;
      notes.push(
        `At ${size.side}² the baseline does ${figure(reference.rate)} million cell-steps a second. ` +
          `Its depth at the centre is ${reference.centreDepth.toFixed(4)} m, and ours ${forward.centre.toFixed(4)} m.`,
      );
    });
  }
  console.log(`\n${notes.join('\n')}`);
}

export function threads() {
  const counts = [...new Set([2, Math.max(Math.min(availableParallelism(), 16), 2)])];
  const row = table(
    `Gain over one thread at 512²: median and range of ${PAIRS} pairs of runs (target for two: 1.6)`,
    'back end',
    'threads',
    'forward',
    'value and gradient',
  );
  for (const backend of BACKENDS) {
    const problem = { ...LARGE, steps: backend === 'wasm' ? 150 : 400 };
    const rate = (command, threads) => measure(on(backend, command, problem, { threads })).rate;
    // The two runs of a pair follow each other, since the machine's speed drifts.
    const gain = (command, count) => {
      const gains = Array.from({ length: PAIRS }, () => rate(command, count) / rate(command, 1));
      const sorted = gains.sort((a, b) => a - b).map(figure);
      return `${sorted[PAIRS >> 1]} (${sorted[0]} to ${sorted.at(-1)})`;
    };
    for (const count of counts)
      row(`\`${backend}\``, count, ...COMMANDS.map((command) => gain(command, count)));
  }
}

export function size() {
  const backend = BACKENDS.at(-1);
  const row = table(
    `Time against size, \`${backend}\` on one thread, in nanoseconds a cell-step`,
    ...['cells', 'steps', 'forward', 'value and gradient', 'peak MB, forward', 'peak MB, gradient'],
  );
  for (const [side, steps] of [
    [10, 100_000],
    [32, 20_000],
    [100, 4000],
    [316, 500],
    [1000, 500],
  ]) {
    const results = COMMANDS.map((command) => measure(on(backend, command, { side, steps })));
    row(
      `${side ** 2}`,
      `${steps}`,
      ...results.map(({ rate }) => 1000 / rate),
      ...results.map(({ megabytes }) => megabytes),
    );
  }
}

export function memory() {
  const backend = BACKENDS.at(-1);
  const row = table(
    `One gradient over 65,536 cells and 10,000 steps, \`${backend}\` (target: 1000 MB)`,
    ...['`--memory`', 'peak MB', 'seconds'],
  );
  for (const memory of [512e6, 64e6]) {
    const job = on(
      backend,
      'sensitivity',
      { side: 256, steps: 10_000 },
      { memory, threads: undefined },
    );
    const { megabytes, seconds } = measure(job);
    row(`${memory / 1e6} MB`, megabytes, seconds.solve);
  }
}

function wallSeconds(args, env, repeats = 5) {
  const once = () => {
    const start = performance.now();
    execFileSync(process.execPath, args, { stdio: 'ignore', env: { ...process.env, ...env } });
    return (performance.now() - start) / 1000;
  };
  return Math.min(...Array.from({ length: repeats }, once));
}

export function start() {
  const row = table('Start-up and a whole calibration', 'what', 'seconds', 'target');
  const main = pathOf('../dist/cli/main.js');
  row(
    '`thalweg --help`, beyond bare Node',
    wallSeconds([main, '--help']) - wallSeconds(['-e', '']),
    0.1,
  );
  const trench = pathOf('../calibration/trench/case.yaml');
  for (const backend of BACKENDS) {
    const env = { THALWEG_CACHE: join(FOLDER, 'cache') };
    const args = [main, 'run', trench, '--backend', backend, '--out', join(FOLDER, 'out')];
    const brief = [...args, '--set', 'time={ end: 1, spinUp: 1 }', '--set', 'observations={}'];
    if (backend === 'native')
      row('a few steps of the trench, `native`, first time', wallSeconds(brief, env, 1), '');
    row(`a few steps of the trench, \`${backend}\``, wallSeconds(brief, env, 3), 0.5);
    const { seconds } = measure(
      { command: 'calibrate', file: trench, options: { backend } },
      { env },
    );
    row(`calibrating the trench, \`${backend}\`, with compiling`, seconds.total, 30);
  }
  const large = [
    main,
    'run',
    pathOf('../cases/weno5-smooth-2d/case.yaml'),
    '--out',
    join(FOLDER, 'out'),
  ];
  for (const backend of BACKENDS) {
    const seconds = wallSeconds(
      [...large, '--backend', backend],
      { THALWEG_CACHE: join(FOLDER, backend) },
      1,
    );
    row(`\`cases/weno5-smooth-2d\`, \`${backend}\`, first time`, seconds, '');
  }
}
