import { JUMP, MEASURE } from '../../tensor/linear/tape.js';

const field = (record: string, position: number): string =>
  `(i32.load offset=${4 * position} (local.get $${record}))`;
const inCode = (position: string): string =>
  `(i32.add (local.get $code) (i32.shl ${position} (i32.const 2)))`;
const inWork = (slot: string): string =>
  `(i32.add (local.get $work) (i32.shl ${slot} (i32.const 3)))`;
const valueOf = (record: string, position: number): string =>
  `(f64.load ${inWork(field(record, position))})`;
const advance = (name: string, integers: number): string =>
  `(local.tee $${name} (i32.add (local.get $${name}) (i32.const ${4 * integers})))`;

const PRODUCT = `(f64.mul ${valueOf('k', 0)} ${valueOf('k', 1)})`;

const assignments = (newTotal: string): string => `
  (loop $rows
    (local.set $total ${valueOf('row', 1)})
    (local.set $k ${inCode(field('row', 3))})
    (local.set $end ${inCode(field('row', 7))})
    (if (i32.lt_u (local.get $k) (local.get $end)) (then (loop $terms
      (local.set $total ${newTotal})
      (br_if $terms (i32.lt_u ${advance('k', 2)} (local.get $end))))))
    (local.set $divisor ${valueOf('row', 2)})
    (f64.store ${inWork(field('row', 0))}
      (select (f64.const 0) (f64.div (local.get $total) (local.get $divisor))
        (f64.eq (local.get $divisor) (f64.const 0))))
    (br_if $rows (i32.lt_u ${advance('row', 4)} (local.get $last))))`;

/** `runTape`, on the byte addresses of the code and the work memory. */
export const RUN_TAPE = `
  (func $runTape (param $code i32) (param $work i32)
    (local $step i32) (local $row i32) (local $last i32) (local $k i32) (local $end i32)
    (local $total f64) (local $divisor f64)
    (local.set $step (local.get $code))
    (loop $steps
      (if (i32.eq ${field('step', 0)} (i32.const ${JUMP}))
        (then (if (f64.le ${valueOf('step', 1)} ${valueOf('step', 2)})
          (then (local.set $step ${inCode(`(i32.sub ${field('step', 3)} (i32.const 4))`)}))))
        (else
          (local.set $row ${inCode(field('step', 1))})
          (local.set $last ${inCode(field('step', 2))})
          (if (i32.eq ${field('step', 0)} (i32.const ${MEASURE}))
            (then ${assignments(`(f64.add (local.get $total) (f64.abs ${PRODUCT}))`)})
            (else ${assignments(`(f64.sub (local.get $total) ${PRODUCT})`)}))))
      (br_if $steps (i32.load ${advance('step', 4)}))))`;
