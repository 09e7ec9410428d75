import type { Instruction, LoopKernel, ScatterKernel } from '../../tensor/fusion/kernel.js';
import type { Plan } from '../../tensor/fusion/plan.js';
import type { TapeKernel } from '../../tensor/fusion/solves.js';
import type { IndexTable } from '../../tensor/index-table.js';
import { type Shader, WORKGROUP } from './device.js';
import { type Reduction, bytesMoved, element, emitBody, neutral } from './loop-body.js';
import { FUNCTIONS } from './ops.js';
import { emitTape } from './tape.js';

/** Kernels of up to this many elements, such as those of boundaries, share one dispatch. */
const LARGEST_SHARED = 512;
/** Compiling takes more than twice as long for a shader twice as long. */
const MOST_SHARED_LINES = 1000;
/** The limit of every device. Beyond it, each thread takes several elements. */
const MOST_WORKGROUPS = 65535;
/** Elements to a thread in a large loop that reduces, and in the lighter loops over its results. */
const [FIRST_FOLD, LATER_FOLD] = [4, 64];
/** As many rows of partial results fit in the workgroup memory of every device. */
const REDUCTIONS_AT_ONCE = 32;
const ROW = WORKGROUP + 1;
const THREAD_NUMBER = `group.x * ${WORKGROUP}u + thread`;

/** One kernel as statements, which read `thread` and `group`. */
interface Stage {
  code: string;
  workgroups: number;
  bytes: number;
  /** How many rows of workgroup memory it uses. */
  rows: number;
}

export interface Emitted {
  shaders: Shader[];
  tables: Uint32Array;
  scratchLength: number;
}

/**
 * The plan as shaders to be dispatched in order. They bind `gate`, the frames `f0`, `f1`, ..., and
 * `tables`, and do nothing once the gate is not zero. Every sum has a fixed order.
 */
export function emitPlan(plan: Plan): Emitted {
  const emitter = new Emitter(plan);
  const groups: Stage[][] = [];
  for (const kernel of plan.kernels) {
    for (const stage of kernel.kind === 'loop'
      ? emitter.loop(kernel)
      : [kernel.kind === 'tape' ? emitter.tape(kernel) : emitter.scatter(kernel)]) {
      const last = groups.at(-1);
      if (last && canShare([...last, stage])) last.push(stage);
      else groups.push([stage]);
    }
  }
  return {
    shaders: groups.map(shaderOf),
    tables: emitter.joinedTables(),
    scratchLength: emitter.scratchLength,
  };
}

/** Within one workgroup, a barrier does what the end of a dispatch does. */
function canShare(stages: Stage[]): boolean {
  const lines = stages.reduce((total, { code }) => total + code.split('\n').length, 0);
  return lines <= MOST_SHARED_LINES && stages.every(({ workgroups }) => workgroups === 1);
}

function shaderOf(stages: Stage[]): Shader {
  const code = /* wgsl */ `${FUNCTIONS}
    var<workgroup> rows: array<f32, ${ROW * Math.max(1, ...stages.map(({ rows }) => rows))}>;

    @compute @workgroup_size(${WORKGROUP})
    fn main(@builtin(local_invocation_index) thread: u32, @builtin(workgroup_id) group: vec3u) {
      if (gate.x != 0u) { return; }
      ${stages.map((stage) => `{\n${stage.code}\n}`).join('\nstorageBarrier();\n')}
    }`;
  const bytes = stages.reduce((total, stage) => total + stage.bytes, 0);
  return { code, workgroups: stages[0].workgroups, bytes };
}

function workgroupsFor(size: number, fold = 1): number {
  if (size <= Math.max(LARGEST_SHARED, fold * WORKGROUP)) return 1;
  return Math.min(Math.ceil(size / fold / WORKGROUP), MOST_WORKGROUPS);
}

/** Runs `body` once for each `i` below `size`, shared among the threads. */
function spread(body: string, size: number, workgroups: number): string {
  const [first, threads] = [THREAD_NUMBER, workgroups * WORKGROUP];
  if (size <= threads) return `let i = ${first};\nif (i < ${size}u) {\n${body}\n}`;
  return `for (var i = ${first}; i < ${size}u; i += ${threads}u) {\n${body}\n}`;
}

/** Combines the totals of a workgroup's first `threads` threads, one thread to each reduction. */
function finish(reductions: Reduction[], threads: number): string {
  const rounds: string[] = [];
  for (let first = 0; first < reductions.length; first += REDUCTIONS_AT_ONCE) {
    const round = reductions.slice(first, first + REDUCTIONS_AT_ONCE);
    rounds.push(/* wgsl */ `
      ${round.map((_, row) => `rows[${row * ROW}u + thread] = total${first + row};`).join('\n')}
      workgroupBarrier();
      if (thread < ${round.length}u) {
        var sumOf = rows[thread * ${ROW}u];
        var maxOf = sumOf;
        for (var k = 1u; k < ${threads}u; k++) {
          let value = rows[thread * ${ROW}u + k];
          sumOf += value;
          maxOf = max(maxOf, value);
        }
        ${storeResults(round)}
      }
      workgroupBarrier();`);
  }
  return rounds.join('\n');
}

/** One store for each frame, whose place the thread picks: a branch for each would compile slowly. */
function storeResults(round: Reduction[]): string {
  const pick = (otherwise: string, valueOf: (reduction: Reduction) => string): string =>
    round.reduce((rest, reduction, row) => {
      const value = valueOf(reduction);
      return value === otherwise ? rest : `select(${rest}, ${value}, thread == ${row}u)`;
    }, otherwise);
  const frames = new Set(round.map(({ to }) => to.frame));
  return [
    `let result = ${pick('sumOf', ({ op }) => `${op}Of`)};`,
    `let frame = ${pick(`${round[0].to.frame}u`, ({ to }) => `${to.frame}u`)};`,
    `let at = ${pick('0u', ({ to }) => `${to.offset}u`)};`,
    ...[...frames].map((frame) => `if (frame == ${frame}u) { f${frame}[at] = result; }`),
  ].join('\n');
}

class Emitter {
  scratchLength: number;
  private readonly tables: Uint32Array[] = [];
  private tableLength = 0;
  private readonly located = new Map<IndexTable | Int32Array, number>();

  constructor(private readonly plan: Plan) {
    this.scratchLength = plan.scratchLength;
  }

  /**
   * In a large loop that reduces, each thread leaves a partial result, and further loops combine
   * those. Only the last, of one workgroup, needs barriers.
   */
  loop({ size, body }: Omit<LoopKernel, 'kind'>, fold = FIRST_FOLD): Stage[] {
    const reductions = body.filter((line) => line.kind === 'reduce');
    const workgroups = workgroupsFor(size, reductions.length ? fold : 1);
    const code = [
      ...reductions.map((line, k) => `var total${k} = ${neutral(line)};`),
      spread(
        emitBody(body, (table) => this.locate(table)),
        size,
        workgroups,
      ),
    ];
    const stage = { workgroups, bytes: size * bytesMoved(body), rows: 0 };
    if (workgroups === 1 || reductions.length === 0) {
      code.push(finish(reductions, Math.min(size, WORKGROUP)));
      const rows = Math.min(reductions.length, REDUCTIONS_AT_ONCE);
      return [{ ...stage, code: code.join('\n'), rows }];
    }

    const threads = workgroups * WORKGROUP;
    const combining = reductions.flatMap((line, k): Instruction[] => {
      const partials = { frame: this.plan.frameCount - 1, offset: this.scratchLength };
      this.scratchLength += threads;
      stage.bytes += 4 * threads;
      code.push(`${element(partials, THREAD_NUMBER)} = total${k};`);
      return [
        { kind: 'load', from: partials },
        { ...line, operand: 2 * k },
      ];
    });
    return [
      { ...stage, code: code.join('\n') },
      ...this.loop({ size: threads, body: combining }, LATER_FOLD),
    ];
  }

  /** Each target gathers its own terms, so there are no atomics and results are repeatable. */
  scatter({ to, parts }: ScatterKernel): Stage {
    const named = new Set(parts.flatMap(({ table }) => Array.from(new Set(table.indices))));
    named.delete(-1);
    const targets = Uint32Array.from(named).sort();
    const rowOf = new Map(Array.from(targets, (target, row) => [target, row]));
    const sums = parts.map(({ from, table }) => {
      const terms = Array.from(targets, (): number[] => []);
      table.indices.forEach(
        (target, entry) => target >= 0 && terms[rowOf.get(target)!].push(entry),
      );
      let end = this.store(Uint32Array.from(terms.flat()));
      const bounds = this.store(
        Uint32Array.from([end, ...terms.map(({ length }) => (end += length))]),
      );
      return `for (var k = tables[${bounds}u + i]; k < tables[${bounds + 1}u + i]; k++) {
        total += ${element(from, 'tables[k]')};
      }`;
    });
    const body = `var total = 0.0f;\n${sums.join('\n')}\n${element(to, `tables[${this.store(targets)}u + i]`)} = total;`;
    const workgroups = workgroupsFor(targets.length);
    const words = parts.reduce(
      (total, { table }) => total + 2 * table.length + targets.length,
      2 * targets.length,
    );
    return {
      code: spread(body, targets.length, workgroups),
      workgroups,
      bytes: 4 * words,
      rows: 0,
    };
  }

  tape({ code, work }: TapeKernel): Stage {
    if (!this.located.has(code)) this.located.set(code, this.store(new Uint32Array(code.buffer)));
    return { code: emitTape(this.located.get(code)!, work), workgroups: 1, bytes: 0, rows: 1 };
  }

  joinedTables(): Uint32Array {
    const joined = new Uint32Array(this.tableLength);
    this.tables.reduce((start, table) => (joined.set(table, start), start + table.length), 0);
    return joined;
  }

  private locate(table: IndexTable): number {
    if (!this.located.has(table)) {
      this.located.set(table, this.store(new Uint32Array(table.indices).map((index) => index + 1)));
    }
    return this.located.get(table)!;
  }

  private store(words: Uint32Array): number {
    this.tables.push(words);
    return (this.tableLength += words.length) - words.length;
  }
}
