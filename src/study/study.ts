import { InputError } from '../errors.js';
import type { Values } from '../inverse/control.js';
import { checkGradient } from '../inverse/gradient-check.js';
import type { Objective } from '../inverse/objective.js';
import { copyOf } from '../pages.js';
import { mapValues, zip } from '../tensor/state.js';
import { assimilateProblem } from './assimilate.js';
import { calibrateProblem } from './calibration.js';
import { bareSummary, collect } from './collect.js';
import { globalSensitivity } from './global.js';
import type {
  CalibrateOptions,
  GlobalOptions,
  SampleOptions,
  StudyOptions,
  TwinOptions,
} from './options.js';
import { type CaseInput, type Problem, buildProblem } from './problem.js';
import type { Result } from './result.js';
import { sampleProblem } from './sample.js';
import { fitTwins, openTwin } from './twin.js';

/** The unknowns of controls, by name. Those left out keep the values in the case. */
export type ControlValues = Record<string, number | ArrayLike<number>>;

/** A case, compiled once and ready to be run at any values of its controls. */
export class Study {
  private setUpSeconds: number;

  private constructor(
    private readonly problem: Problem,
    private readonly options: StudyOptions,
    private readonly input: CaseInput,
  ) {
    this.setUpSeconds = (performance.now() - problem.startedAt) / 1000;
  }

  static async open(input: CaseInput, options: StudyOptions = {}): Promise<Study> {
    return new Study(await buildProblem(input, options), options, input);
  }

  get name(): string {
    return this.problem.source.name;
  }

  /** The unknowns of each control, as the case starts them. */
  get start(): Record<string, Float64Array> {
    return this.byName(this.problem.controls.map(({ start }) => start.slice()));
  }

  cost(values?: ControlValues): Promise<number> {
    return this.evaluate((objective) => objective.value(this.inOrder(values)));
  }

  /** Reverse mode: the cost and its derivative for every unknown. */
  async gradient(
    values?: ControlValues,
  ): Promise<{ cost: number; gradient: Record<string, Float64Array> }> {
    const { cost, gradient } = await this.evaluate((objective) =>
      objective.valueAndGradient(this.inOrder(values)),
    );
    return { cost, gradient: this.byName(gradient) };
  }

  /** Forward mode: the derivative of the cost along one direction. */
  async tangent(direction: ControlValues, values?: ControlValues): Promise<number> {
    const zeros = mapValues(this.start, (start) => start.fill(0));
    const changes = this.inOrder({ ...zeros, ...direction });
    return (
      await this.evaluate((objective) =>
        objective.tangent(objective.cost, this.inOrder(values), changes),
      )
    )[0];
  }

  run(values?: ControlValues): Promise<Result> {
    return this.timed(
      async () => (await collect(this.problem, 'run', this.inOrder(values), false)).result,
    );
  }

  sensitivity(values?: ControlValues): Promise<Result> {
    return this.timed(async () => {
      this.demandCostAndControls('differentiate');
      const { result } = await collect(this.problem, 'sensitivity', this.inOrder(values), true);
      result.summary.output = this.options.output;
      return result;
    });
  }

  /** Tests the gradient against central differences, if the case has controls and a cost. */
  check(): Promise<Result> {
    const { problem } = this;
    return this.timed(async () => {
      if (!problem.hasCost || !problem.controls.length)
        return { summary: bareSummary(problem, 'check'), fields: {} };
      const comparisons = await checkGradient(
        problem.trace.objective,
        problem.engine.backend.precision,
      );
      const { result } = await collect(problem, 'check', this.inOrder(), true);
      result.summary.gradientCheck = this.byName(comparisons);
      if (comparisons.some(({ passed }) => !passed)) result.summary.status = 'failed';
      return result;
    });
  }

  calibrate(options: CalibrateOptions = {}): Promise<Result> {
    return this.timed(async () => {
      this.demandCostAndControls('fit');
      return (await calibrateProblem(this.problem, { ...this.options, ...options })).result;
    });
  }

  /** Morris and Sobol indices, over the bounds of the controls. */
  globalSensitivity(options: GlobalOptions = {}): Promise<Result> {
    return this.timed(async () => {
      this.demandCostAndControls('vary');
      const result = await globalSensitivity(this.problem, { ...this.options, ...options });
      result.summary.output = this.options.output;
      return result;
    });
  }

  /** Calibrates, and then draws from the posterior. */
  sample(options: SampleOptions = {}): Promise<Result> {
    return this.timed(() => {
      this.demandCostAndControls('sample');
      return sampleProblem(this.problem, { ...this.options, ...options });
    });
  }

  /** Fits noisy observations of a known truth, and scores the fit. */
  twin(options: TwinOptions = {}): Promise<Result> {
    return this.timed(async () => {
      this.demandCostAndControls('fit');
      const all = { ...this.options, ...options };
      const { problem, nature } = await openTwin(this.problem, this.input, all);
      return problem.jobs.during(() => fitTwins(problem, nature, all));
    }, false);
  }

  /** Cycled 4D-Var, and a forecast from its last analysis. */
  assimilate(): Promise<Result> {
    return this.timed(() => assimilateProblem(this.problem, this.options), false);
  }

  private demandCostAndControls(action: string): void {
    const { source, hasCost, controls, observations } = this.problem;
    if (!hasCost)
      throw source.error(
        ['observations'],
        `there is nothing to ${action}: no observation has a usable value${observations.some(({ samples }) => samples.length) ? ' that is not held out' : ''}`,
      );
    if (!controls.length && !(action === 'differentiate' && this.options.maps))
      throw source.error(
        ['controls'],
        `there is nothing to ${action}: the case has no controls${action !== 'differentiate' ? '' : '; --maps gives the sensitivity to bed and friction'}`,
      );
  }

  private byName<Value>(values: Value[]): Record<string, Value> {
    return zip(
      this.problem.controls.map(({ name }) => name),
      values,
    );
  }

  private inOrder(given: ControlValues = {}): Values {
    const { controls } = this.problem;
    const stray = Object.keys(given).find((key) => !controls.some(({ name }) => name === key));
    if (stray !== undefined) throw new InputError(`the case has no control "${stray}"`);
    return controls.map(({ name, start }) => {
      const value = given[name];
      if (value == null) return start;
      if (typeof value === 'number') return start.map(() => value);
      if (value.length === start.length) return copyOf(value);
      throw new InputError(`control "${name}" has ${start.length} unknown(s), not ${value.length}`);
    });
  }

  /** With a single experiment, one value or one derivative has no independent runs. */
  private evaluate<Value>(work: (objective: Objective) => Promise<Value>): Promise<Value> {
    const { jobs, trace, experiments } = this.problem;
    return experiments.length ? jobs.during(() => work(trace.objective)) : work(trace.objective);
  }

  private async timed(work: () => Promise<Result>, withJobs = true): Promise<Result> {
    const { engine, jobs } = this.problem;
    const [began, compiledBefore] = [performance.now(), engine.compileSeconds];
    const result = await (withJobs ? jobs.during(work) : work());
    const [elapsed, compile] = [
      (performance.now() - began) / 1000,
      engine.compileSeconds - compiledBefore,
    ];
    result.summary.seconds = {
      compile,
      solve: elapsed - compile,
      total: elapsed + this.setUpSeconds,
    };
    this.setUpSeconds = 0;
    return result;
  }
}

/** Simulates a case; with observations, also reports the misfit. */
export async function run(input: CaseInput, options?: StudyOptions): Promise<Result> {
  return (await Study.open(input, options)).run();
}

/** Fits the controls to the observations. */
export async function calibrate(
  input: CaseInput,
  options?: StudyOptions & CalibrateOptions,
): Promise<Result> {
  return (await Study.open(input, options)).calibrate(options);
}

/** The derivative of the cost, or of one output, for every control. */
export async function sensitivity(input: CaseInput, options?: StudyOptions): Promise<Result> {
  return (await Study.open(input, options)).sensitivity();
}

/** Validates a case, and tests its gradient. */
export async function check(input: CaseInput, options?: StudyOptions): Promise<Result> {
  return (await Study.open(input, options)).check();
}
