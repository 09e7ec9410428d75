import { TASK_FIELDS } from '../cpu/machine.js';

/** The vector operations that kernels are written in. Headers are avoided: they are slow to compile. */
const VECTORS = `
#if defined __GNUC__ && !defined __clang__
/* Interleaving independent chains of operations gains about a tenth. */
#pragma GCC optimize("schedule-insns", "sched-pressure", "no-tree-ter", "fp-contract=off", "no-strict-aliasing", "no-math-errno")
#endif
#if defined __AVX512F__
#define LANES 8
#elif defined __AVX__
#define LANES 4
#else
#define LANES 2
#endif
typedef double Vector __attribute__((vector_size(8 * LANES)));
typedef double Unaligned __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
typedef unsigned long long Bits __attribute__((vector_size(8 * LANES)));
#define INLINE static inline __attribute__((always_inline, unused))

#if LANES == 8
#define EACH(f, x) (Vector){f(x, 0), f(x, 1), f(x, 2), f(x, 3), f(x, 4), f(x, 5), f(x, 6), f(x, 7)}
#elif LANES == 4
#define EACH(f, x) (Vector){f(x, 0), f(x, 1), f(x, 2), f(x, 3)}
#else
#define EACH(f, x) (Vector){f(x, 0), f(x, 1)}
#endif
#define SAME(x, lane) x
#define LANE(x, lane) lane
#define PICK(from, lane) from[table[lane]]
#define splat(x) EACH(SAME, x)
#define at(address) (*(Unaligned *)(address))
INLINE Vector gather(const double *from, const int *table) { return EACH(PICK, from); }

#if LANES == 8 && !defined __clang__
typedef unsigned char Mask;
#define compare(a, b, predicate, operator) __builtin_ia32_cmppd512_mask(a, b, predicate, 255, 4)
#define where(mask, a, b) __builtin_ia32_blendmpd_512_mask(b, a, mask)
#define holdsForAll(mask) ((mask) == 255)
#else
typedef Bits Mask;
#define compare(a, b, predicate, operator) (Mask)((a) operator (b))
#define where(mask, a, b) (Vector)(((mask) & (Bits)(a)) | (~(mask) & (Bits)(b)))
#if LANES == 4
#define holdsForAll(mask) (__builtin_ia32_movmskpd256((Vector)(mask)) == 15)
#else
INLINE int holdsForAll(Mask mask) {
  for (int lane = 1; lane < LANES; lane++) mask[0] &= mask[lane];
  return mask[0] != 0;
}
#endif
#endif
INLINE Mask less(Vector a, Vector b) { return compare(a, b, 17, <); }
INLINE Mask lessEqual(Vector a, Vector b) { return compare(a, b, 18, <=); }
INLINE Mask equal(Vector a, Vector b) { return compare(a, b, 0, ==); }

#define LANEWISE(name, function) static __attribute__((unused)) Vector name(Vector x) { \\
  for (int lane = 0; lane < LANES; lane++) x[lane] = function(x[lane]); \\
  return x; }
LANEWISE(sinOf, __builtin_sin)
LANEWISE(cosOf, __builtin_cos)
LANEWISE(tanhOf, __builtin_tanh)
LANEWISE(atanOf, __builtin_atan)

#ifdef __AVX__
#define INSTRUCTION(text, ...) { Vector result; __asm__(text : "=v"(result) : __VA_ARGS__); return result; }
INLINE Vector sqrtOf(Vector x) INSTRUCTION("vsqrtpd %1, %0", "v"(x))
INLINE Vector minimum(Vector a, Vector b) INSTRUCTION("vminpd %1, %2, %0", "v"(a), "v"(b))
INLINE Vector maximum(Vector a, Vector b) INSTRUCTION("vmaxpd %1, %2, %0", "v"(a), "v"(b))
#if LANES == 8
INLINE Vector floorOf(Vector x) INSTRUCTION("vrndscalepd $9, %1, %0", "v"(x))
#else
INLINE Vector floorOf(Vector x) INSTRUCTION("vroundpd $9, %1, %0", "v"(x))
#endif
#else
#define ROOT(x, lane) __builtin_sqrt(x[lane])
INLINE Vector sqrtOf(Vector x) { return EACH(ROOT, x); }
INLINE Vector minimum(Vector a, Vector b) { return where(less(b, a), b, a); }
INLINE Vector maximum(Vector a, Vector b) { return where(less(a, b), b, a); }
LANEWISE(floorOf, __builtin_floor)
#endif

/* The same as where, and quicker unless an arm is zero. */
#if LANES == 4
INLINE Vector blend(Mask mask, Vector a, Vector b) {
  __asm__("vblendvpd %3, %1, %2, %0" : "=x"(a) : "x"(a), "x"(b), "x"(mask));
  return a;
}
#else
#define blend where
#endif
#if LANES == 8 && !defined __clang__
#define mulAdd(a, b, c) __builtin_ia32_vfmaddpd512_mask(a, b, c, 255, 4)
#elif LANES == 4 && defined __FMA__ && !defined __clang__
#define mulAdd __builtin_ia32_vfmaddpd256
#elif defined __FMA__
INLINE Vector mulAdd(Vector a, Vector b, Vector c) INSTRUCTION("vfmadd213pd %3, %2, %0", "0"(a), "v"(b), "v"(c))
#else
INLINE Vector mulAdd(Vector a, Vector b, Vector c) { return a * b + c; }
#endif
#define mulSub(a, b, c) mulAdd(a, b, -(c))
#define subMul(a, b, c) mulAdd(-(a), b, c)
`;

/** `operands` lists a kernel's arrays as pairs of a frame and an offset. Frame 0 is the heap. */
const HELPERS = `
typedef struct { int ${TASK_FIELDS.join(', ')}; } Task;
#define KERNEL(name) static void name(const Task *task, const int *operands, double **frames)
#define array(n) (frames[operands[2 * (n)]] + operands[2 * (n) + 1])
#define integer(n) operands[2 * (n) + 1]
#define table(n) ((const int *)frames[0] + integer(n))
INLINE Mask isWithin(long i, long end) { return less(EACH(LANE, 0), splat((double)(end - i))); }

static __attribute__((unused)) double sumOf(Vector x) {
  double total = 0;
  for (int lane = 0; lane < LANES; lane++) total += x[lane];
  return total;
}
static __attribute__((unused)) double maxOf(Vector x) {
  double most = x[0];
  for (int lane = 1; lane < LANES; lane++) most = most < x[lane] ? x[lane] : most;
  return most;
}
static __attribute__((unused)) double findInterval(const double *knots, int length, double value) {
  int low = 0, high = length - 1;
  while (high - low > 1) {
    int middle = (low + high) / 2;
    if (knots[middle] <= value) low = middle; else high = middle;
  }
  return low;
}

/* The library's memset takes longer to start than this takes in all. */
static void clear(double *to, long count) {
  for (; count >= LANES; to += LANES, count -= LANES) at(to) = splat(0);
  while (count) to[--count] = 0;
}

/* Restores the zeros that a last, partial vector overwrote in the first arrays of a kernel. */
static __attribute__((unused, noinline)) void trim(const int *operands, double **frames, int arrays, long end) {
  long last = end - end % LANES;
  Mask within = isWithin(last, end);
  for (int n = 0; n < arrays; n++) at(array(n) + last) = where(within, at(array(n) + last), splat(0));
}
`;

export const PRELUDE = VECTORS + HELPERS;

/** The library's one export, `run`: a `Runner` that is given the heap's address first. */
export function driver(functions: readonly string[], scratchFrame: number): string {
  const windows = scratchFrame + 2;
  return `
static void (*const kernels[])(const Task *, const int *, double **) = {${functions.join(', ')}};

void run(double *heap, int first, int last, int offsets) {
  const int *integers = (const int *)heap;
  const Task *task = (const Task *)(integers + first), *end = (const Task *)(integers + last);
  double *frames[${windows + 1}] = {heap};
  for (int frame = 1; frame < ${windows}; frame++) frames[frame] = heap + integers[offsets + frame - 1];
#ifdef __SSE2__
  /* Sensitivities fade through the subnormal numbers, which are very slow on some processors. */
  unsigned control = __builtin_ia32_stmxcsr();
  __builtin_ia32_ldmxcsr(control | 0x8000);
#endif
  for (; task < end; task++) {
    double *windows = frames[${windows}] = heap + task->window;
    if (task->entry >= 0) kernels[task->entry](task, integers + task->operands, frames);
    else clear(windows + task->begin, task->end - task->begin);
  }
#ifdef __SSE2__
  __builtin_ia32_ldmxcsr(control);
#endif
}
`;
}
