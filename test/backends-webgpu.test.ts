import { afterEach, describe, expect, test, vi } from 'vitest';
import { loadBackend } from '../src/backends/index.js';
import { ComputationError, Study, run } from '../src/index.js';
import { DeviceStepper } from '../src/solver/device-stepper.js';
import { vjp } from '../src/tensor/differentiate.js';
import { FORMULAS } from '../src/tensor/elementwise.js';
import { evaluate } from '../src/tensor/evaluate.js';
import { IndexTable } from '../src/tensor/index-table.js';
import { gather, interpolate, scatter, shift } from '../src/tensor/ops.js';
import { asNumber, elementwise, input } from '../src/tensor/tensor.js';
import { damBreak } from './backends-cases.js';
import { distance, hasWebgpu } from './backends-helpers.js';
import { folderWith, relativeError, thalweg } from './helpers.js';

const backend = 'webgpu';
const filled = (length, value) => Float64Array.from({ length }, (_, i) => Math.fround(value(i)));

/** The outputs of a graph from fused WGSL, and from the host. */
async function bothWays(inputs, outputs, values) {
  const webgpu = await loadBackend(backend, { cells: 1 });
  const step = { state: outputs.map(({ size }) => input(size)), parameters: inputs, next: outputs };
  const stepper = new DeviceStepper(step, { backend: webgpu, compileSeconds: 0 }, webgpu.device);
  const [launch, to] = [await stepper.forward(), stepper.acquire()];
  const from = stepper.load([...outputs.map(() => []), ...values]);
  // The second run meets used scratch memory.
  for (let pass = 0; pass < 2; pass++) launch(from, stepper.parameterFrame, to);
  return [
    await stepper.read(to, stepper.state),
    await evaluate(
      outputs,
      inputs.map((node, i) => [node, values[i]]),
    ),
  ];
}

describe.skipIf(!hasWebgpu)('webgpu', () => {
  test('every elementwise op matches the host', async () => {
    const points = [0, 1e-6, 0.3, 1, 2, 3, 4.5, 17, -0.3, -1, -2, -3, -17];
    const pairs = points.flatMap((a) => points.map((b) => [a, b]));
    const values = [0, 1].map((side) => filled(pairs.length, (i) => pairs[i][side]));
    const [a, b] = values.map(({ length }) => input(length));
    const ops = Object.keys(FORMULAS).filter((op) => op !== 'broadcast');
    const outputs = ops.map((op) =>
      asNumber(elementwise(op, ...[a, b, a.neg()].slice(0, FORMULAS[op].length))),
    );
    const [found, expected] = await bothWays([a, b], outputs, values);
    const wrong = ops.flatMap((op, i) =>
      pairs.flatMap(([x, y], k) => {
        const [value, exact] = [found[i][k], Math.fround(expected[i][k])];
        if (op === 'inverseCbrt' && x <= 0) return [];
        const isNear = Math.abs(value - exact) <= 2e-5 * Math.abs(exact) + 2e-7;
        const agrees = Number.isFinite(exact) ? isNear : !Number.isFinite(value);
        return agrees ? [] : [`${op}(${x}, ${y}) = ${value}, not ${exact}`];
      }),
    );
    expect(wrong).toEqual([]);
  });

  // One workgroup, several, and so many that a reduction takes three loops.
  test.each([300, 1000, 20_000])(
    'sums, gathers and scatters of %i elements match the host',
    async (size) => {
      const [field, knots] = [input(size), input(5)];
      const table = (length) =>
        new IndexTable(
          Array.from({ length }, (_, i) => ((i * i * 7) % (size + 1)) - 1),
          size,
        );
      const edge = scatter([{ values: gather(field, table(40)).square(), table: table(40) }], size);
      const mixed = shift(field, 3)
        .mul(field.max())
        .add(edge)
        .add(interpolate(knots, knots.square(), field.mean()));
      const crowded = gather(field, table(Math.min(size, 2000)))
        .square()
        .sum();
      const sums = Array.from({ length: size === 300 ? 33 : 1 }, (_, k) => field.add(k).sum());
      const outputs = [
        mixed,
        ...sums,
        ...vjp([mixed, crowded], [field, knots], [field, knots.sum()]),
      ];
      const values = [filled(size, (i) => 1.3 + Math.sin(i) + i / size), filled(5, (i) => 0.7 * i)];
      const [found, expected] = await bothWays([field, knots], outputs, values);
      expected.forEach((exact, i) =>
        expect(distance(found[i], exact), `output ${i}`).toBeLessThan(1e-5),
      );
    },
  );

  const long = { ...damBreak, boundaries: {}, time: { end: 50 } };

  test('a gradient is repeatable to the last bit, whatever the memory, and is not read back step by step', async () => {
    const { counts } = (await loadBackend(backend, { cells: 1 })).device;
    const options = { backend, cost: ({ misfit, final }) => misfit.add(final.u.square().sum()) };
    const study = await Study.open(long, options);
    const first = await study.gradient();
    const before = { ...counts };
    expect(await study.gradient()).toEqual(first);
    const [reads, submissions] = [
      counts.reads - before.reads,
      counts.submissions - before.submissions,
    ];
    const { steps } = (await study.run()).summary;
    expect(steps).toBeGreaterThan(200);
    expect(Math.max(reads, submissions)).toBeLessThan(steps / 3);

    expect(await (await Study.open(long, { ...options, memory: 5000 })).gradient()).toEqual(first);
    const starved = await Study.open(long, { ...options, memory: 500 });
    await expect(starved.gradient()).rejects.toThrow(/--memory is too small/);
    const exact = await (await Study.open(long, { ...options, backend: 'wasm' })).gradient();
    expect(distance(first.gradient['friction.n'], exact.gradient['friction.n'])).toBeLessThan(0.01);
  });

  test('a run that breaks says when and where, and the next run is sound', async () => {
    const fragile = {
      mesh: { x: [0, 10], cells: 10 },
      initial: { depth: 1 },
      sources: { spill: { discharge: 't < 2.55 ? 0 : 1e30', over: 'abs(x - 6.5) < 0.1' } },
      time: { end: 5, step: 0.1 },
    };
    const error = await run(fragile, { backend }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ComputationError);
    expect(error.message).toMatch(/non-finite at t = 2\.[67]\d* s, near x = [567]\.5 m/);
    const { final } = await run({ ...fragile, time: { end: 2, step: 0.1 } }, { backend });
    expect([...final.depth]).toEqual(Array(10).fill(1));
  });

  test('a buffer beyond the limit of the device is refused in plain words', async () => {
    const { device } = await loadBackend(backend, { cells: 1 });
    expect(() => device.allocate(2 ** 36)).toThrow(/needs a buffer of \d+ MB, and this GPU allows/);
  });

  test('the command prints only its result, checks the fit in f64, and exits', async () => {
    const truth = await run(
      { ...damBreak, friction: { law: 'manning', n: 0.05 } },
      { backend: 'wasm' },
    );
    const data = {
      ...damBreak.observations.depth.data,
      value: [...truth.fit.simulated].map((h, i) => h + 2e-4 * (-1) ** i),
    };
    const twin = { ...damBreak, observations: { depth: { quantity: 'depth', data, sigma: 1e-3 } } };
    const folder = folderWith({ 'case.json': JSON.stringify(twin) });
    const { status, stdout } = thalweg(
      ['calibrate', 'case.json', '--backend', backend, '--json'],
      folder,
    );
    expect(status).toBe(0);
    const { precision, cost, controls } = JSON.parse(stdout);
    expect(precision).toBe('f32');
    const reference = await Study.open(twin, { backend: 'wasm' });
    const { value } = (await reference.calibrate()).summary.controls['friction.n'];
    expect(relativeError(controls['friction.n'].value, value)).toBeLessThan(0.02);
    const exact = await reference.cost({ 'friction.n': controls['friction.n'].value });
    expect(relativeError(cost.finalF64, exact)).toBeLessThan(1e-9);
    expect(relativeError(cost.final, exact)).toBeLessThan(0.01);
  });
});

describe('auto', () => {
  afterEach(() => {
    vi.unstubAllGlobals();
    vi.doUnmock('../src/backends/webgpu/index.js');
  });

  /** What `auto` takes where the only adapter is described by `info`. */
  async function choice(info, demand, open = async () => ({ name: 'webgpu' })) {
    const adapter = info && { info, limits: { maxStorageBufferBindingSize: 2 ** 31 } };
    vi.stubGlobal('navigator', { gpu: { requestAdapter: async () => adapter } });
    vi.resetModules();
    vi.doMock('../src/backends/webgpu/index.js', () => ({ createWebgpuBackend: open }));
    const { name } = await (
      await import('../src/backends/index.js')
    ).loadBackend('auto', { threads: 1, ...demand });
    return name === 'webgpu' ? 'gpu' : 'cpu';
  }
  const hardware = { vendor: 'nvidia', architecture: 'ampere', isFallbackAdapter: false };

  test.each([
    ['hardware and a large mesh', hardware, { cells: 1e6 }, 'gpu'],
    ['a small mesh', hardware, { cells: 1e4 }, 'cpu'],
    ['a mesh beyond the limits of the device', hardware, { cells: 16e6 }, 'cpu'],
    ['a check in f64', hardware, { cells: 1e6, needsF64: true }, 'cpu'],
    ['a fallback adapter', { isFallbackAdapter: true }, { cells: 1e6 }, 'cpu'],
    ['SwiftShader', { architecture: 'swiftshader' }, { cells: 1e6 }, 'cpu'],
    ['lavapipe', { device: 'llvmpipe (LLVM 15.0.6, 256 bits)' }, { cells: 1e6 }, 'cpu'],
    ['no adapter', null, { cells: 1e6 }, 'cpu'],
  ])('with %s', async (_, info, demand, expected) => {
    expect(await choice(info, demand)).toBe(expected);
  });

  test('turns to the CPU if the GPU does not start', async () => {
    expect(await choice(hardware, { cells: 1e6 }, () => Promise.reject(new Error('lost')))).toBe(
      'cpu',
    );
  });
});

test.skipIf(process.env.THALWEG_BACKENDS?.includes('tensorflow'))(
  'tensorflow says how to install it',
  async () => {
    await expect(loadBackend('tensorflow', { cells: 1 })).rejects.toThrow(
      'npm install @tensorflow/tfjs-node-gpu',
    );
  },
);
