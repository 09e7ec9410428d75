import { JUMP, MEASURE, STOP } from '../../tensor/linear/tape.js';

/** `runTape` as the body of a kernel, whose operands are the work memory and the code. */
export const TAPE = `
double *work = array(0);
const int *code = table(1);
for (const int *step = code; step[0] != ${STOP};) {
  if (step[0] == ${JUMP}) {
    step = work[step[1]] <= work[step[2]] ? code + step[3] : step + 4;
    continue;
  }
  for (const int *row = code + step[1], *last = code + step[2]; row < last; row += 4) {
    double total = work[row[1]], divisor = work[row[2]];
    const int *k = code + row[3], *end = code + row[7];
    if (step[0] == ${MEASURE}) for (; k < end; k += 2) total += __builtin_fabs(work[k[0]] * work[k[1]]);
    else for (; k < end; k += 2) total -= work[k[0]] * work[k[1]];
    work[row[0]] = divisor == 0 ? 0 : total / divisor;
  }
  step += 4;
}`;
