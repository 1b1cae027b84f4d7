/* exp, log and the rest. Both tiers call the same ones, which is why they agree to the last bit. */
#pragma once

#include "model/bw-graph.h"

/* @count is a multiple of 8. A function of one operand ignores @b. */
typedef void (*BwVectorFunction) (double *out, const double *a, const double *b, unsigned count);
typedef double (*BwScalarFunction) (double a, double b);

typedef enum
{
  BW_INSTRUCTIONS_BASE,
  BW_INSTRUCTIONS_AVX2,
  BW_INSTRUCTIONS_AVX512
} BwInstructionSet;

/* The widest that this processor has. */
BwInstructionSet bw_functions_instruction_set (void);

/* Tables by BwOp, with NULL for plain arithmetic. */
const BwVectorFunction *bw_functions_vector (BwInstructionSet set);
const BwScalarFunction *bw_functions_scalar (void);
