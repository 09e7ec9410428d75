import type { Place } from '../../tensor/fusion/kernel.js';
import { JUMP, MEASURE, STOP } from '../../tensor/linear/tape.js';
import { WORKGROUP } from './device.js';
import { element } from './loop-body.js';

/**
 * `runTape` for one workgroup, with the code at `start` in `tables`. Its threads share each step
 * and meet after it, so the iteration stops on the device, and nothing is read back.
 */
export function emitTape(start: number, work: Place): string {
  const code = (position: string): string => `tables[${start}u + ${position}]`;
  const at = (position: string): string => element(work, code(position));
  return /* wgsl */ `
    for (var step = 0u; ${code('step')} != ${STOP}u;) {
      let kind = ${code('step')};
      if (kind == ${JUMP}u) {
        if (thread == 0u) { rows[0] = f32(${at('step + 1u')} <= ${at('step + 2u')}); }
        step = select(step + 4u, ${code('step + 3u')}, workgroupUniformLoad(&rows[0]) != 0.0);
        continue;
      }
      for (var row = ${code('step + 1u')} + 4u * thread; row < ${code('step + 2u')}; row += ${4 * WORKGROUP}u) {
        var total = ${at('row + 1u')};
        for (var k = ${code('row + 3u')}; k < ${code('row + 7u')}; k += 2u) {
          let product = ${at('k')} * ${at('k + 1u')};
          total += select(-product, abs(product), kind == ${MEASURE}u);
        }
        let divisor = ${at('row + 2u')};
        ${at('row')} = select(total / divisor, 0.0, divisor == 0.0);
      }
      storageBarrier();
      step += 4u;
    }`;
}
