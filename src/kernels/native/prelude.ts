/** The types and operations that emitted C is written in. V is a vector of reals, and M a mask. */
import type { Precision } from '../machine.js';

const VECTOR = `
#if defined(__AVX512F__)
#include <immintrin.h>
#define BYTES 64
#define X86(name) SUFFIXED(_mm512_##name)
#elif defined(__AVX__)
#include <immintrin.h>
#define BYTES 32
#define X86(name) SUFFIXED(_mm256_##name)
#elif defined(__SSE2__)
#include <emmintrin.h>
#define BYTES 16
#define X86(name) SUFFIXED(_mm_##name)
#else
#define BYTES 16
#endif
#define LANES ((int)(BYTES / sizeof(real)))
typedef real V __attribute__((vector_size(BYTES)));
typedef real Unaligned __attribute__((vector_size(BYTES), aligned(sizeof(real)), may_alias));
typedef whole Bits __attribute__((vector_size(BYTES)));
#define EACH(value) ({ V r = {0}; for (int l = 0; l < LANES; l++) r[l] = (value); r; })

INLINE V splat(real x) { return x - (V){0}; }
INLINE real lane(V a, int l) { return a[l]; }
INLINE Bits to_bits(V a) { return (Bits)a; }
INLINE V of_bits(Bits a) { return (V)a; }
INLINE V v_abs(V a) { return (V)(~(Bits)splat(-0.0) & (Bits)a); }
#if BYTES == 64
typedef MASK M;
INLINE M v_less(V a, V b) { return MASKED(cmp)(a, b, _CMP_LT_OQ); }
INLINE V v_keep(M m, V a) { return X86(maskz_mov)(m, a); }
INLINE V v_select(M m, V a, V b) { return X86(mask_blend)(m, b, a); }
INLINE int any(M m) { return m; }
/* A 14-bit estimate and Newton's method. The last step mends 1/0 and 1/∞. */
INLINE V v_reciprocal(V a) {
  V r = X86(rcp14)(a), e = X86(fnmadd)(a, r, splat(1));
  r = X86(fmadd)(r, e, r);
  if (sizeof(real) == 8) r = X86(fmadd)(r, e * e, r);
  return X86(fixupimm)(r, a, (__m512i)((Bits){0} + 0x00870622), 0);
}
#else
typedef Bits M;
INLINE M v_less(V a, V b) { return (M)(a < b); }
INLINE V v_keep(M m, V a) { return (V)(m & (M)a); }
INLINE V v_select(M m, V a, V b) { return (V)((m & (M)a) | (~m & (M)b)); }
#ifdef X86
INLINE int any(M m) { return X86(movemask)((V)m); }
#else
INLINE int any(M m) { whole r = 0; for (int l = 0; l < LANES; l++) r |= m[l]; return r != 0; }
#endif
#endif
INLINE M used(int count) { return v_less(EACH(l), splat(count)); }
INLINE M v_not(M a) { return ~a; }
#ifdef X86
INLINE V v_sqrt(V a) { return X86(sqrt)(a); }
INLINE V v_min(V a, V b) { return X86(min)(b, a); }
INLINE V v_max(V a, V b) { return X86(max)(b, a); }
#else
INLINE V v_sqrt(V a) { return EACH(BUILTIN(sqrt)(a[l])); }
INLINE V v_min(V a, V b) { return v_select(v_less(b, a), b, a); }
INLINE V v_max(V a, V b) { return v_select(v_less(a, b), b, a); }
#endif
#if defined(X86) && defined(__FMA__)
INLINE V v_fma(V a, V b, V c) { return X86(fmadd)(a, b, c); }
#elif defined(__aarch64__)
INLINE V v_fma(V a, V b, V c) { return EACH(BUILTIN(fma)(a[l], b[l], c[l])); }
#else
INLINE V v_fma(V a, V b, V c) { return a * b + c; }
#endif
`;

const SCALAR = `
#define LANES 1
typedef real V;
typedef real Unaligned;
typedef int M;

INLINE whole to_bits(V a) { return (union { V a; whole b; }){.a = a}.b; }
INLINE V of_bits(whole b) { return (union { V a; whole b; }){.b = b}.a; }
INLINE V splat(real x) { return x; }
INLINE real lane(V a, int l) { return a; }
INLINE M used(int count) { return 1; }
INLINE M v_less(V a, V b) { return a < b; }
INLINE M v_not(M a) { return !a; }
INLINE V v_keep(M m, V a) { return m ? a : 0; }
INLINE V v_select(M m, V a, V b) { return m ? a : b; }
INLINE V v_abs(V a) { return BUILTIN(fabs)(a); }
INLINE V v_sqrt(V a) { return BUILTIN(sqrt)(a); }
INLINE V v_min(V a, V b) { return b < a ? b : a; }
INLINE V v_max(V a, V b) { return a < b ? b : a; }
INLINE V v_fma(V a, V b, V c) { return a * b + c; }
INLINE int any(M m) { return m; }
`;

/** f32 would meet subnormal numbers, which are very slow, so a routine flushes them to zero. */
const FLUSH = `
#if defined(__SSE2__)
#include <xmmintrin.h>
#define ENTER unsigned mode = _mm_getcsr(); if (sizeof(real) == 4) _mm_setcsr(mode | 0x8040)
#define LEAVE if (sizeof(real) == 4) _mm_setcsr(mode)
#else
#define ENTER
#define LEAVE
#endif
`;

export function prelude(precision: Precision, vector: boolean): string {
  const [real, whole, suffix, builtin] =
    precision === 'f64' ? ['double', 'uint64_t', 'pd', ''] : ['float', 'uint32_t', 'ps', '##f'];
  const [mantissa, bias] = precision === 'f64' ? [52, 1023] : [23, 127];
  return `#include <stdint.h>
typedef ${real} real;
typedef ${whole} whole;
#define SUFFIXED(name) name##_${suffix}
#define MASKED(name) _mm512_##name##_${suffix}_mask
#define MASK __mmask${precision === 'f64' ? 8 : 16}
#define BUILTIN(name) __builtin_##name${builtin}
#define INLINE static inline __attribute__((always_inline))
#define AT(pointer) (*(Unaligned *)(pointer))
${vector ? VECTOR : SCALAR}
INLINE M v_finite(V a) { return v_less(v_abs(a), splat(__builtin_inf())); }
/* A sum with 2^mantissa has a whole number in its low bits. */
INLINE V v_nearest(V a) { return a + splat(0x1.8p${mantissa}) - splat(0x1.8p${mantissa}); }
INLINE V v_twoTo(V a) { return of_bits(to_bits(a + splat(0x1p${mantissa} + ${bias})) << ${mantissa}); }
INLINE V v_binaryExponent(V a) { return of_bits(to_bits(a) >> ${mantissa} | to_bits(splat(0x1p${mantissa}))) - splat(0x1p${mantissa} + ${bias}); }
${FLUSH}`;
}
