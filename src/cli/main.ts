#!/usr/bin/env node
import { createRequire } from 'node:module';
import { inspect } from 'node:util';
import { Command, CommanderError, Option } from 'commander';
import { ComputationError, InputError, QueueError } from '../errors.js';
import { withoutPasswords } from '../executor/address.js';
import { EXIT } from './exit.js';
import {
  type Flags,
  type WorkerFlags,
  parseAssignment,
  parseCount,
  parseSize,
  parseWhole,
} from './flags.js';

const STUDIES = {
  run: 'simulate; with observations, also report the misfit',
  calibrate: 'fit the controls to the observations',
  sensitivity: 'derivative of the cost, or of a chosen output, for every control',
  check: 'validate, summarise, and test the gradient against finite differences',
  sample: 'calibrate, then draw samples from the posterior',
  twin: 'fit noisy observations of a known truth, and score the fit',
  assimilate: 'update the state and the controls window by window, then forecast',
} as const;

const { version, description } = createRequire(import.meta.url)('../../package.json') as Record<
  string,
  string
>;
const program = new Command('thalweg')
  .description(description)
  .version(version)
  .exitOverride()
  .configureOutput({ outputError: (text, write) => write(withoutPasswords(text)) });

const queueOption = (description: string): Option =>
  new Option('--queue <url>', description).env('THALWEG_QUEUE');

// The library is imported only once a command runs, so that --help is quick.
for (const [name, summary] of Object.entries(STUDIES)) {
  const command = program
    .command(name)
    .description(summary)
    .argument('<case>', 'a case file, in YAML or JSON')
    .option('--out <dir>', 'where results go (default: out/<case name>)')
    .option('--set <path=value>', 'replace one value of the case; may be repeated', parseAssignment)
    .option('--data <dir>', 'a second place to look for the files that the case names')
    .option('--backend <name>', 'auto, wasm, native, webgpu, tfjs or tensorflow', 'auto')
    .option('--threads <n>', 'number of threads, or auto', parseCount)
    .option('--memory <size>', 'budget for checkpoints (default: 512MB)', parseSize)
    .option('--json', 'print result.json on standard output, and nothing else')
    .action(async (file: string, flags: Flags) => {
      const { runStudy } = await import('./study-command.js');
      process.exitCode = await runStudy(name as keyof typeof STUDIES, file, flags);
    });
  if (name !== 'assimilate') {
    command
      .addOption(queueOption('send independent runs to the workers on redis://HOST:PORT'))
      .option(
        '--queue-wait <seconds>',
        'how long jobs wait without Redis or workers (default: 60)',
        parseWhole,
      );
  }
  if (['calibrate', 'sensitivity', 'sample', 'twin'].includes(name))
    command.option(
      '--resume',
      'carry on from where an unfinished study in the same folder stopped',
    );
  if (name === 'sensitivity') {
    command
      .option('--output <name>', "one of the case's outputs, in place of the cost")
      .option('--maps', 'also map the sensitivity to the bed and the friction of every cell')
      .option('--global', 'also Morris and Sobol indices, over the bounds of the controls')
      .option('--samples <n>', 'with --global: the size of the design (default: 256)', parseWhole);
  }
  if (name === 'sample') {
    command
      .option('--samples <n>', 'draws in each chain (default: 500)', parseWhole)
      .option('--chains <n>', 'number of chains (default: 4)', parseWhole);
  }
  if (name === 'twin') {
    command
      .option(
        '--truth <path=value>',
        'a value in which the truth differs from the case; may be repeated',
        parseAssignment,
      )
      .option('--repeats <n>', 'number of fits, each with its own noise (default: 1)', parseWhole);
  }
}

program
  .command('worker')
  .description('do the jobs that studies with --queue send, until stopped')
  .addOption(queueOption('redis://HOST:PORT, or rediss:// for TLS'))
  .option('--threads <n>', 'number of threads in all, or auto', parseCount)
  .option(
    '--jobs <n>',
    'jobs at a time, which share the threads (default: one a thread)',
    parseCount,
  )
  .option('--memory <size>', "budget for each job's checkpoints (default: 512MB)", parseSize)
  .action(async (flags: WorkerFlags) => (await import('./worker-command.js')).runWorker(flags));

program
  .command('init')
  .description('copy a shipped example to start from')
  .argument('<example>', 'such as trench')
  .argument('<dir>', 'the folder to copy it to')
  .action(async (example: string, folder: string) => {
    const { init } = await import('../study/examples.js');
    for (const file of await init(example, folder)) console.log(`wrote ${file}`);
  });

// A reader such as `head` may leave before the output ends.
process.stdout.on('error', () => undefined);

// Not awaited, since the command is bundled as a script.
program.parseAsync().catch((error: unknown) => {
  if (error instanceof CommanderError)
    process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.badInput;
  else {
    const isExpected = [InputError, ComputationError, QueueError].some(
      (kind) => error instanceof kind,
    );
    const hint = isExpected ? '' : ' (this is a fault in Thalweg; THALWEG_DEBUG=1 shows where)';
    const text = process.env.THALWEG_DEBUG
      ? inspect(error)
      : `error: ${(error as Error).message}${hint}`;
    console.error(withoutPasswords(text));
    process.exitCode = error instanceof InputError ? EXIT.badInput : EXIT.failed;
  }
});
