#include "kernel/bw-functions.h"

#include <math.h>

#define ARITHMETIC(name, formula)
#define DEFINE_PLAIN(f, call)                                                                                      \
  static double scalar_##f (double a, double b) { return call; }                                                   \
  static void base_##f (double *out, const double *a, const double *b, unsigned count)                             \
  {                                                                                                                \
    for (unsigned i = 0; i < count; i++)                                                                           \
      out[i] = scalar_##f (a[i], b[i]);                                                                            \
  }
#define FUNCTION1(name, f) DEFINE_PLAIN (f, f (a))
#define FUNCTION2(name, f) DEFINE_PLAIN (f, f (a, b))
#include "model/bw-ops.inc"

#ifdef BW_SLEEF_PREFIX
#include <immintrin.h>

/* SLEEF's functions are within one unit in the last place. The build chooses the family. Its
 * header declares them only where the whole file is built for that instruction set. */
/* NOLINTBEGIN(bugprone-macro-parentheses): the lists come with their own. */
#define DEFINE_WIDE(set, features, f, width, bits, parameters, arguments)                                          \
  __attribute__ ((target (features))) __m##bits##d G_PASTE (BW_SLEEF_PREFIX, f##d##width##_u10##set) parameters;   \
  __attribute__ ((target (features))) static void set##_##f (double *out, const double *a, const double *b,        \
                                                             unsigned count)                                       \
  {                                                                                                                \
    for (unsigned i = 0; i < count; i += (width))                                                                  \
      _mm##bits##_storeu_pd (out + i, G_PASTE (BW_SLEEF_PREFIX, f##d##width##_u10##set) arguments);                \
  }
/* NOLINTEND(bugprone-macro-parentheses) */
#define ARITHMETIC(name, formula)
#define FUNCTION1(name, f)                                                                                         \
  DEFINE_WIDE (avx2, "avx2,fma", f, 4, 256, (__m256d), (_mm256_loadu_pd (a + i)))                                  \
  DEFINE_WIDE (avx512f, "avx512f", f, 8, 512, (__m512d), (_mm512_loadu_pd (a + i)))
#define FUNCTION2(name, f)                                                                                         \
  DEFINE_WIDE (avx2, "avx2,fma", f, 4, 256, (__m256d, __m256d),                                                    \
               (_mm256_loadu_pd (a + i), _mm256_loadu_pd (b + i)))                                                 \
  DEFINE_WIDE (avx512f, "avx512f", f, 8, 512, (__m512d, __m512d),                                                  \
               (_mm512_loadu_pd (a + i), _mm512_loadu_pd (b + i)))
#define OWN_FUNCTION2(name, f)
#include "model/bw-ops.inc"
#endif

BwInstructionSet
bw_functions_instruction_set (void)
{
#ifdef __x86_64__
  if (__builtin_cpu_supports ("avx512f"))
    return BW_INSTRUCTIONS_AVX512;
  if (__builtin_cpu_supports ("avx2") && __builtin_cpu_supports ("fma"))
    return BW_INSTRUCTIONS_AVX2;
#endif
  return BW_INSTRUCTIONS_BASE;
}

const BwVectorFunction *
bw_functions_vector (BwInstructionSet set)
{
#define ENTRY(set, name, f) [BW_INSTRUCTIONS_##set][BW_OP_##name] = (f),
#ifdef BW_SLEEF_PREFIX
#define FUNCTION1(name, f)                                                                                         \
  ENTRY (BASE, name, base_##f) ENTRY (AVX2, name, avx2_##f) ENTRY (AVX512, name, avx512f_##f)
#define OWN_FUNCTION2(name, f)                                                                                     \
  ENTRY (BASE, name, base_##f) ENTRY (AVX2, name, base_##f) ENTRY (AVX512, name, base_##f)
#else
#define FUNCTION1(name, f) ENTRY (BASE, name, base_##f) ENTRY (AVX2, name, base_##f) ENTRY (AVX512, name, base_##f)
#endif
#define FUNCTION2 FUNCTION1
#define ARITHMETIC(name, formula)
  static const BwVectorFunction tables[BW_INSTRUCTIONS_AVX512 + 1][BW_N_OPS] = {
#include "model/bw-ops.inc"
  };

  return tables[set];
}

const BwScalarFunction *
bw_functions_scalar (void)
{
#define FUNCTION1(name, f) [BW_OP_##name] = scalar_##f,
#define FUNCTION2 FUNCTION1
#define ARITHMETIC(name, formula)
  static const BwScalarFunction table[BW_N_OPS] = {
#include "model/bw-ops.inc"
  };

  return table;
}
