#include "structure/bw-interval.h"

static const BwInterval false_or_true = { 0, 1 };

static BwInterval
truth (gboolean surely, gboolean surely_not)
{
  return surely ? bw_interval_point (1) : surely_not ? bw_interval_point (0) : false_or_true;
}

static gboolean
excludes_zero (BwInterval a)
{
  return a.lo > 0 || a.hi < 0;
}

static double
times (double a, double b)
{
  return a == 0 || b == 0 ? 0 : a * b;
}

static BwInterval
product (BwInterval a, BwInterval b)
{
  const double corners[] = { times (a.lo, b.lo), times (a.lo, b.hi), times (a.hi, b.lo), times (a.hi, b.hi) };
  BwInterval result = BW_INTERVAL_EMPTY;

  for (gsize k = 0; k < G_N_ELEMENTS (corners); k++)
    result = bw_interval_join (result, bw_interval_point (corners[k]));
  return result;
}

static BwInterval
reciprocal (BwInterval a)
{
  if (bw_interval_is_zero (a) || (a.lo < 0 && a.hi > 0))
    return BW_INTERVAL_ANY;
  return (BwInterval){ a.hi == 0 ? -INFINITY : 1 / a.hi, a.lo == 0 ? INFINITY : 1 / a.lo };
}

static BwInterval
absolute (BwInterval a)
{
  return (BwInterval){ excludes_zero (a) ? fmin (fabs (a.lo), fabs (a.hi)) : 0, bw_interval_size (a) };
}

BwInterval
bw_interval_square (BwInterval a)
{
  return product (absolute (a), absolute (a));
}

/* For a function that only rises or only falls, on the part of @a within its domain. */
static BwInterval
monotone (BwOp op, BwInterval a, double least, double most)
{
  const double first = bw_op_evaluate (op, CLAMP (a.lo, least, most), 0, 0);
  const double last = bw_op_evaluate (op, CLAMP (a.hi, least, most), 0, 0);

  return (BwInterval){ fmin (first, last), fmax (first, last) };
}

/* Whether @a holds @phase plus a multiple of @period. */
static gboolean
holds_phase (BwInterval a, double phase, double period)
{
  return !(bw_interval_width (a) < period) || floor ((a.hi - phase) / period) >= ceil ((a.lo - phase) / period);
}

static BwInterval
wave (BwOp op, BwInterval a, double crest)
{
  const BwInterval ends = monotone (op, a, -INFINITY, INFINITY);

  return (BwInterval){ holds_phase (a, crest + G_PI, 2 * G_PI) ? -1 : ends.lo,
                       holds_phase (a, crest, 2 * G_PI) ? 1 : ends.hi };
}

/* On bases from zero up, a^b only rises or only falls in each operand, so its extremes are at the corners. */
static BwInterval
power_of_nonnegative (BwInterval a, BwInterval b)
{
  const double corners[] = { pow (a.lo, b.lo), pow (a.lo, b.hi), pow (a.hi, b.lo), pow (a.hi, b.hi) };
  BwInterval result = BW_INTERVAL_EMPTY;

  for (gsize k = 0; k < G_N_ELEMENTS (corners); k++)
    result = bw_interval_join (result, bw_interval_point (corners[k]));
  return result;
}

/* A negative base has a power only where the exponent is whole, and a negative one only where it is odd. */
static BwInterval
power (BwInterval a, BwInterval b)
{
  const BwInterval size = power_of_nonnegative (absolute (a), b);

  if (a.lo >= 0 || !holds_phase (b, 1, 2))
    return size;
  return (BwInterval){ -size.hi, size.hi };
}

static BwInterval
bound (BwOp op, BwInterval a, BwInterval b, BwInterval c)
{
  const gboolean apart = a.hi < b.lo || b.hi < a.lo;
  const gboolean same = a.lo == b.hi && a.hi == b.lo;

  switch (op)
    {
    case BW_OP_NEGATE:
    case BW_OP_SIGN:
    case BW_OP_HEAVISIDE:
    case BW_OP_FLOOR:
    case BW_OP_EXP:
    case BW_OP_EXPM1:
    case BW_OP_ATAN:
    case BW_OP_SINH:
    case BW_OP_TANH:
    case BW_OP_ERF:
      return monotone (op, a, -INFINITY, INFINITY);
    case BW_OP_SQRT:
    case BW_OP_LOG:
    case BW_OP_LOG10:
      return monotone (op, a, 0, INFINITY);
    case BW_OP_LOG1P:
      return monotone (op, a, -1, INFINITY);
    case BW_OP_RANDOM:
      return (BwInterval){ 0, 1 };
    case BW_OP_ASIN:
    case BW_OP_ACOS:
      return monotone (op, a, -1, 1);
    case BW_OP_ABS:
      return absolute (a);
    case BW_OP_COSH:
      return monotone (op, absolute (a), 0, INFINITY);
    case BW_OP_SIN:
      return wave (op, a, G_PI_2);
    case BW_OP_COS:
      return wave (op, a, 0);
    case BW_OP_TAN:
      return holds_phase (a, G_PI_2, G_PI) ? BW_INTERVAL_ANY : monotone (op, a, -INFINITY, INFINITY);
    case BW_OP_ATAN2:
      return (BwInterval){ a.lo >= 0 ? 0 : -G_PI, a.hi < 0 ? 0 : G_PI };
    case BW_OP_POWER:
      return power (a, b);
    case BW_OP_ADD:
      return (BwInterval){ a.lo + b.lo, a.hi + b.hi };
    case BW_OP_SUBTRACT:
      return (BwInterval){ a.lo - b.hi, a.hi - b.lo };
    case BW_OP_MULTIPLY:
      return product (a, b);
    case BW_OP_DIVIDE:
      if (b.lo == b.hi && b.lo != 0)
        return (BwInterval){ fmin (a.lo / b.lo, a.hi / b.lo), fmax (a.lo / b.lo, a.hi / b.lo) };
      return product (a, reciprocal (b));
    case BW_OP_MIN:
      return (BwInterval){ fmin (a.lo, b.lo), fmin (a.hi, b.hi) };
    case BW_OP_MAX:
      return (BwInterval){ fmax (a.lo, b.lo), fmax (a.hi, b.hi) };
    case BW_OP_LESS:
      return truth (a.hi < b.lo, a.lo >= b.hi);
    case BW_OP_LESS_EQUAL:
      return truth (a.hi <= b.lo, a.lo > b.hi);
    case BW_OP_EQUAL:
      return truth (same, apart);
    case BW_OP_NOT_EQUAL:
      return truth (apart, same);
    case BW_OP_NOT:
      return truth (bw_interval_is_zero (a), excludes_zero (a));
    case BW_OP_AND:
      return truth (excludes_zero (a) && excludes_zero (b), bw_interval_is_zero (a) || bw_interval_is_zero (b));
    case BW_OP_OR:
      return truth (excludes_zero (a) || excludes_zero (b), bw_interval_is_zero (a) && bw_interval_is_zero (b));
    case BW_OP_IF:
      return excludes_zero (a) ? b : bw_interval_is_zero (a) ? c : bw_interval_join (b, c);
    default:
      return BW_INTERVAL_ANY;
    }
}

BwInterval
bw_interval_apply (BwOp op, BwInterval a, BwInterval b, BwInterval c)
{
  const BwInterval result = bound (op, a, b, c);

  /* ∞ − ∞ says nothing. */
  return result.lo <= result.hi ? result : BW_INTERVAL_ANY;
}
