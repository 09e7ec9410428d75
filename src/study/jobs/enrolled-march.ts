/* One time loop of a study, with its passes and its memory as data. */
import { z } from 'zod';
import type { Enrolment } from '../../solver/loop-op.js';
import { type Tensor, uniform } from '../../tensor/tensor.js';
import { anyNumber, numbers } from './kind.js';

/** The arguments of a loop, without the constants, which every copy of the study has. */
type Varying = (Float64Array | null)[];

/** All that earlier runs leave behind for a later one. */
export interface Memory {
  steps: number;
  stepLimit: number;
  settled?: { args: Varying; state: Float64Array };
}

export type Pass<Args = Varying> = { args: Args } & (
  | { name: 'forward'; reversed: boolean }
  | { name: 'tangent'; active: boolean[]; changes: Float64Array[] }
  | { name: 'adjoint'; active: boolean[]; cotangent: Float64Array }
);

const isConstant = (node: Tensor): boolean => Boolean(uniform(node).definition.values);

export class EnrolledMarch {
  private readonly nodes: Tensor[];
  private checks?: { memory: z.ZodType<Memory>; pass: z.ZodType<Pass> };

  constructor(private readonly enrolment: Enrolment) {
    this.nodes = [...enrolment.state, ...enrolment.parameters];
  }

  run(pass: Pass<Float64Array[]>): Promise<Float64Array> {
    const { loop } = this.enrolment;
    if (pass.name === 'forward') return loop.forward(pass.args, pass.reversed);
    if (pass.name === 'tangent') return loop.tangent(pass.args, pass.active, pass.changes);
    return loop.adjoint(pass.args, pass.active, pass.cotangent);
  }

  varying(args: Float64Array[]): Varying {
    return args.map((values, i) => (isConstant(this.nodes[i]) ? null : values));
  }

  complete(args: Varying): Float64Array[] {
    return args.map((values, i) => values ?? this.nodes[i].dataSync());
  }

  get memory(): Memory {
    const { statistics, settled } = this.enrolment.loop;
    return { ...statistics, settled: settled && { ...settled, args: this.varying(settled.args) } };
  }

  set memory({ settled, ...statistics }: Memory) {
    const { loop, forget } = this.enrolment;
    forget();
    Object.assign(loop.statistics, statistics);
    loop.settled = settled && { ...settled, args: this.complete(settled.args) };
  }

  outputSize(pass: Pass<unknown>): number {
    if (pass.name !== 'adjoint') return this.enrolment.loop.outputSize;
    return this.activeSizes(pass.active).reduce((total, size) => total + size);
  }

  /** Compiled kernels trust the size of every array, so each is checked. */
  get schemas(): NonNullable<EnrolledMarch['checks']> {
    if (this.checks) return this.checks;
    const { loop, parameters } = this.enrolment;
    const each = this.nodes.map((node) => (isConstant(node) ? z.null() : numbers(node.size)));
    const args = z.tuple(each as [z.ZodType<Varying[number]>]) as z.ZodType<Varying>;
    const active = z.array(z.boolean()).length(parameters.length);
    const output = numbers(loop.outputSize);
    const changes = z.array(numbers());
    const lengths = (arrays: Float64Array[]): string => arrays.map(({ length }) => length).join();
    return (this.checks = {
      memory: z.strictObject({
        steps: z.int().nonnegative(),
        stepLimit: anyNumber,
        settled: z.strictObject({ args, state: output }).optional(),
      }),
      pass: z.discriminatedUnion('name', [
        z.strictObject({ name: z.literal('forward'), args, reversed: z.boolean() }),
        z
          .strictObject({ name: z.literal('tangent'), args, active, changes })
          .refine((pass) => lengths(pass.changes) === this.activeSizes(pass.active).join()),
        z.strictObject({ name: z.literal('adjoint'), args, active, cotangent: output }),
      ]),
    });
  }

  private activeSizes(active: boolean[]): number[] {
    const { state, parameters } = this.enrolment;
    return [...state, ...parameters.filter((_, i) => active[i])].map(({ size }) => size);
  }
}
