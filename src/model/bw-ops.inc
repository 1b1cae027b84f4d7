/* What each operation computes from its operands a, b and c. Constant folding, both interpreters and the
 * generated C all expand this one list, so they cannot disagree. A NaN passes through min, max and sign. */
ARITHMETIC (NEGATE, -a)
ARITHMETIC (ABS, __builtin_fabs (a))
ARITHMETIC (SQRT, __builtin_sqrt (a))
ARITHMETIC (SIGN, a > 0 ? 1.0 : a < 0 ? -1.0 : a)
ARITHMETIC (HEAVISIDE, a >= 0 ? 1.0 : a < 0 ? 0.0 : a)
ARITHMETIC (FLOOR, __builtin_floor (a))
ARITHMETIC (NOT, a == 0 ? 1.0 : 0.0)
ARITHMETIC (ADD, a + b)
ARITHMETIC (SUBTRACT, a - b)
ARITHMETIC (MULTIPLY, a * b)
ARITHMETIC (DIVIDE, a / b)
ARITHMETIC (MIN, a < b ? a : a >= b ? b : a + b)
ARITHMETIC (MAX, a > b ? a : a <= b ? b : a + b)
ARITHMETIC (LESS, a < b ? 1.0 : 0.0)
ARITHMETIC (LESS_EQUAL, a <= b ? 1.0 : 0.0)
ARITHMETIC (EQUAL, a == b ? 1.0 : 0.0)
ARITHMETIC (NOT_EQUAL, a != b ? 1.0 : 0.0)
ARITHMETIC (AND, ((a != 0) & (b != 0)) ? 1.0 : 0.0)
ARITHMETIC (OR, ((a != 0) | (b != 0)) ? 1.0 : 0.0)
ARITHMETIC (IF, a != 0 ? b : c)
FUNCTION1 (EXP, exp)
FUNCTION1 (LOG, log)
FUNCTION1 (LOG10, log10)
FUNCTION1 (EXPM1, expm1)
FUNCTION1 (LOG1P, log1p)
FUNCTION1 (SIN, sin)
FUNCTION1 (COS, cos)
FUNCTION1 (TAN, tan)
FUNCTION1 (ASIN, asin)
FUNCTION1 (ACOS, acos)
FUNCTION1 (ATAN, atan)
FUNCTION1 (SINH, sinh)
FUNCTION1 (COSH, cosh)
FUNCTION1 (TANH, tanh)
FUNCTION1 (ERF, erf)
FUNCTION2 (POWER, pow)
FUNCTION2 (ATAN2, atan2)
/* A function of our own, which no library has a vector form of. */
#ifndef OWN_FUNCTION2
#define OWN_FUNCTION2 FUNCTION2
#endif
OWN_FUNCTION2 (RANDOM, bw_random_draw)
#undef OWN_FUNCTION2
#undef ARITHMETIC
#undef FUNCTION1
#undef FUNCTION2
