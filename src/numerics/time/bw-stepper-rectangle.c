/* Krogstad's (2005) exponential Runge–Kutta method of order four, for a rectangle, where a step's cost is its
 * number of transforms. Each mode obeys c′ = Lc + r, with L = −Dk². With z = hL, F = Lc + r₁ and d_j = r_j − r₁:
 *
 *   U₂ = c + ½h φ₁(z/2) F
 *   U₃ = U₂ + h φ₂(z/2) d₂
 *   U₄ = c + h φ₁(z) F + 2h φ₂(z) d₃
 *
 * and the step solves each mode exactly, with r the parabola through r₁, (r₂ + r₃)/2 and r₄. Diffusion never limits
 * the step, and a steady state is kept exactly. Between its ends the solution is Hermite's cubic. */
#include "numerics/time/bw-flow.h"

#include <math.h>
#include <string.h>

/* Below this |z| the recurrence for φ₃ would lose digits, and so many terms of its series are exact to rounding. */
#define SERIES_RADIUS 0.5
#define SERIES_TERMS 12

#define LEAST_EXPONENT (-200) /* past it e^z is nothing, and would slow the processor down as a subnormal */

/* An error that is known only as a root mean square is taken to peak at this multiple. */
#define PEAK_OVER_MEAN 4

/* A cubic errs by up to h⁴y⁗/384, and the third difference of the rate over thirds of the step is h³y⁗/27. */
#define CUBIC_ERROR (27.0 / 384)

/* A transform's rounding, as a share of a field's peak; and the ripples' height, over the deepest one below zero.
 */
#define TRANSFORM_ERROR (45 * DBL_EPSILON)
#define RIPPLE_OVER_DIP 4

/* Each vector starts so many values further into its page, or all would compete for the same lines of the cache. */
#define STAGGER ((gsize) 32)

/* Of one line of a state's field. */
typedef struct
{
  double size, lowest;
  double error; /* the largest, or NaN */
} RowSummary;

typedef struct
{
  BwStepper parent;
  BwFlow *flow;
  BwRectangle *rectangle;
  gsize columns, rows;
  double *diffusion;
  gboolean *is_held; /* by state: a population, which must not grow from ripples */
  double h;          /* that the tables are for */
  guint stage;

  /* In modes. The tables are φ₁ to φ₃ at z/2; the next state's modes are followed by their diffusion. */
  double *phi[3], *start, *reaction[4], *next;
  double *stiff_errors; /* squared, by state and column */

  /* At points. The values are followed by room for as many again. */
  double *values, *slope, *next_slope;
  double *first_rate, *inner_rates[2], *trial_rate, *last_rate;
  RowSummary *summaries; /* by state and row */

  const double *held_values;
  double *held_rates;
  GPtrArray *memory;
} Krogstad;

/* The coefficients of one state that share their mode along x. */
typedef struct
{
  gsize at, count;
  double diffusion, square;
  const double *squares;
} Line;

static inline Line
find_line (const Krogstad *self, guint item)
{
  return (Line){ .at = item * self->rows,
                 .count = self->rows,
                 .diffusion = self->diffusion[item / self->columns],
                 .square = bw_rectangle_squares (self->rectangle, BW_ALONG_X)[item % self->columns],
                 .squares = bw_rectangle_squares (self->rectangle, BW_ALONG_Y) };
}

static inline double
decay_of (const Line *line, gsize k)
{
  return -line->diffusion * (line->square + line->squares[k]);
}

static void
for_lines (Krogstad *self, BwTeamFunc func)
{
  bw_team_run (self->flow->options.team, self->flow->n_states * self->columns, func, self);
}

static void
for_rows (Krogstad *self, BwTeamFunc func)
{
  bw_team_run (self->flow->options.team, self->flow->n_states * self->rows, func, self);
}

BW_VECTORISED static void
fill_tables (guint item, guint member, gpointer data)
{
  const Krogstad *self = data;
  const Line line = find_line (self, item);
  double *restrict first = self->phi[0] + line.at, *restrict second = self->phi[1] + line.at,
                   *restrict third = self->phi[2] + line.at;
  const double half = self->h / 2;

  for (gsize k = 0; k < line.count; k += BW_LANES)
    {
      const gsize count = MIN (BW_LANES, line.count - k);
      double z[BW_LANES] = { 0 }, powers[BW_LANES];

      for (gsize j = 0; j < count; j++)
        z[j] = MAX (half * decay_of (&line, k + j), LEAST_EXPONENT);
      bw_lanes_apply (BW_OP_EXP, powers, z, BW_LANES);
#pragma omp simd
      for (gsize j = 0; j < count; j++)
        {
          const double w = half * decay_of (&line, k + j), inverse = 1 / MIN (w, -SERIES_RADIUS);
          const gboolean is_small = w > -SERIES_RADIUS;
          const double one = (powers[j] - 1) * inverse, two = (one - 1) * inverse;
          double series = 1;

#pragma GCC unroll 16
          for (int term = SERIES_TERMS + 3; term > 3; term--)
            series = 1 + series * w * (1.0 / term);
          series *= 1.0 / 6;
          first[k + j] = is_small ? 1 + w * (0.5 + w * series) : one;
          second[k + j] = is_small ? 0.5 + w * series : two;
          third[k + j] = is_small ? series : (two - 0.5) * inverse;
        }
    }
}

typedef struct
{
  double one, two, three;
} Phi;

/* Those at 2w from those at w. No term is negative, so none cancels. */
static inline Phi
double_phi (Phi phi, double w)
{
  const double power = 1 + w * phi.one;

  return (Phi){ .one = phi.one * (power + 1) / 2,
                .two = (phi.one * phi.one + 2 * phi.two) / 4,
                .three = ((power + 1) * phi.three + phi.two + phi.one / 2) / 8 };
}

BW_VECTORISED static void
find_stage (guint item, guint member, gpointer data)
{
  const Krogstad *self = data;
  const Line line = find_line (self, item);
  const double h = self->h, *c = self->start + line.at, *one = self->phi[0] + line.at,
               *two = self->phi[1] + line.at, *first = self->reaction[0] + line.at,
               *last = self->reaction[self->stage - 1] + line.at;
  double *restrict out = self->next + line.at;

  if (self->stage == 1)
    for (gsize k = 0; k < line.count; k++)
      out[k] = c[k] + h / 2 * one[k] * (decay_of (&line, k) * c[k] + first[k]);
  else if (self->stage == 2)
    for (gsize k = 0; k < line.count; k++)
      out[k] += h * two[k] * (last[k] - first[k]);
  else
#pragma omp simd
    for (gsize k = 0; k < line.count; k++)
      {
        const double decay = decay_of (&line, k);
        const Phi phi = double_phi ((Phi){ .one = one[k], .two = two[k] }, h / 2 * decay);

        out[k] = c[k] + h * (phi.one * (decay * c[k] + first[k]) + 2 * phi.two * (last[k] - first[k]));
      }
}

/* Also how far the cubic misses each mode in the middle of the step, as it does while a stiff one dies away. */
BW_VECTORISED static void
find_end (guint item, guint member, gpointer data)
{
  const Krogstad *self = data;
  const Line line = find_line (self, item);
  const double h = self->h, *c = self->start + line.at;
  const double *one = self->phi[0] + line.at, *two = self->phi[1] + line.at, *three = self->phi[2] + line.at;
  const double *r1 = self->reaction[0] + line.at, *r2 = self->reaction[1] + line.at,
               *r3 = self->reaction[2] + line.at, *r4 = self->reaction[3] + line.at;
  double *restrict out = self->next + line.at, *restrict spread = out + self->flow->size;
  double sum = 0;

#pragma omp simd reduction(+ : sum)
  for (gsize k = 0; k < line.count; k++)
    {
      const double decay = decay_of (&line, k), slope = decay * c[k] + r1[k];
      const double middle = (r2[k] - r1[k]) + (r3[k] - r1[k]), last = r4[k] - r1[k];
      const double linear = 2 * middle - last, bend = 2 * (last - middle);
      const Phi phi = double_phi ((Phi){ .one = one[k], .two = two[k], .three = three[k] }, h / 2 * decay);
      const double change = h * (phi.one * slope + phi.two * linear + 2 * phi.three * bend);
      const double miss = change / 2 - h / 8 * (decay * change + last)
                          - h * (one[k] * slope / 2 + (two[k] * linear + three[k] * bend) / 4);

      out[k] = c[k] + change;
      spread[k] = decay * out[k];
      sum += miss * miss;
    }
  self->stiff_errors[item] = sum;
}

/* As in one dimension, a population does not grow where it is only the grid's error. */
BW_VECTORISED static void
hold_faint (guint item, guint member, gpointer data)
{
  const Krogstad *self = data;
  const double cutoff = self->flow->cutoffs[item / self->rows], *values = self->held_values + item * self->columns;
  double *restrict rates = self->held_rates + item * self->columns;

  if (self->is_held[item / self->rows])
    for (gsize j = 0; j < self->columns; j++)
      rates[j] = ((fabs (values[j]) < cutoff) & (rates[j] * values[j] > 0)) ? 0 : rates[j];
}

static void
react (Krogstad *self, double t, const double *values, double *rates)
{
  gboolean holds = FALSE;

  bw_flow_rate (self->flow, t, values, rates);
  self->held_values = values;
  self->held_rates = rates;
  for (guint i = 0; i < self->flow->n_states; i++)
    holds = holds || self->is_held[i];
  if (holds)
    for_rows (self, hold_faint);
}

/* The cubic, and in place of the values and their diffusion its values at a third and two thirds of the step. */
BW_VECTORISED static void
fit_cubic (guint item, guint member, gpointer data)
{
  const Krogstad *self = data;
  const BwFlow *flow = self->flow;
  const gsize at = item * self->columns, size = flow->size, count = self->columns;
  const double h = self->h, *y = flow->y + at, *slope = self->slope + at, *rate = self->last_rate + at;
  double *early = self->values + at, *late = early + size, *terms = flow->trial->terms + at;
  double *y_new = flow->y_new + at, *next_slope = self->next_slope + at;

#pragma omp simd
  for (gsize j = 0; j < count; j++)
    {
      const double change = early[j] - y[j], last = late[j] + rate[j];
      const double a = h * slope[j], b = 3 * change - 2 * a - h * last, c = a + h * last - 2 * change;

      y_new[j] = early[j];
      next_slope[j] = last;
      terms[j] = y[j];
      terms[size + j] = a;
      terms[2 * size + j] = b;
      terms[3 * size + j] = c;
      early[j] = y[j] + (1.0 / 3) * (a + (1.0 / 3) * (b + (1.0 / 3) * c));
      late[j] = y[j] + (2.0 / 3) * (a + (2.0 / 3) * (b + (2.0 / 3) * c));
    }
}

/* Two estimates. One is the change if the last stage is taken again at the end; that is blind to a rate that moves
 * with t or the past. The other is the cubic's error. */
BW_VECTORISED static void
summarise (guint item, guint member, gpointer data)
{
  const Krogstad *self = data;
  const gsize at = item * self->columns, count = self->columns;
  const double *y = self->flow->y + at, *y_new = self->flow->y_new + at;
  const double *first = self->first_rate + at, *early = self->inner_rates[0] + at,
               *late = self->inner_rates[1] + at, *trial = self->trial_rate + at, *last = self->last_rate + at;
  double size = 0, lowest = G_MAXDOUBLE, error = 0, sum = 0;

#pragma omp simd reduction(max : size, error) reduction(min : lowest) reduction(+ : sum)
  for (gsize j = 0; j < count; j++)
    {
      const double miss = fabs (last[j] - trial[j]) * (1.0 / 6)
                          + CUBIC_ERROR * fabs ((last[j] - first[j]) - 3 * (late[j] - early[j]));
      const double larger = MAX (fabs (y[j]), fabs (y_new[j]));

      size = MAX (size, larger);
      lowest = MIN (lowest, y_new[j]);
      error = MAX (error, miss);
      sum += miss + larger;
    }
  self->summaries[item] =
      (RowSummary){ .size = size, .lowest = lowest, .error = isfinite (sum) ? self->h * error : NAN };
}

static RowSummary
summary_of (const Krogstad *self, guint state)
{
  RowSummary whole = { .lowest = INFINITY };

  for (const RowSummary *row = self->summaries + state * self->rows;
       row < self->summaries + (state + 1) * self->rows; row++)
    {
      whole.size = MAX (whole.size, row->size);
      whole.lowest = MIN (whole.lowest, row->lowest);
      whole.error = isnan (row->error) || row->error > whole.error ? row->error : whole.error;
    }
  return whole;
}

static double
find_error (const Krogstad *self)
{
  double worst = 0;

  for (guint i = 0; i < self->flow->n_states; i++)
    {
      const RowSummary whole = summary_of (self, i);
      double square = 0;

      for (gsize column = 0; column < self->columns; column++)
        square += self->stiff_errors[i * self->columns + column];

      /* The cutoff is a jump in the rate, which no step resolves. */
      const double ratio =
          (whole.error + PEAK_OVER_MEAN * sqrt (square))
          / (bw_flow_allowance (self->flow, i, whole.size) + (self->is_held[i] ? self->flow->cutoffs[i] : 0));

      if (isnan (ratio))
        return ratio;
      worst = MAX (worst, ratio);
    }
  return worst;
}

static double
attempt (BwStepper *stepper, BwFlow *flow, double h)
{
  Krogstad *self = (Krogstad *) stepper;
  const guint n = flow->n_states;

  if (h != self->h)
    {
      self->h = h;
      for_lines (self, fill_tables);
    }
  for (self->stage = 1; self->stage < 4; self->stage++)
    {
      for_lines (self, find_stage);
      bw_rectangle_to_points (self->rectangle, n, self->next, self->values);
      react (self, flow->t + (self->stage < 3 ? h / 2 : h), self->values, self->trial_rate);
      bw_rectangle_to_modes (self->rectangle, n, self->trial_rate, self->reaction[self->stage]);
    }
  for_lines (self, find_end);
  for (gsize at = 0; at <= flow->size; at += flow->size)
    bw_rectangle_to_points (self->rectangle, n, self->next + at, self->values + at);
  react (self, flow->t + h, self->values, self->last_rate);
  for_rows (self, fit_cubic);
  for (gsize k = 0; k < 2; k++)
    react (self, flow->t + h * (double) (k + 1) / 3, self->values + k * flow->size, self->inner_rates[k]);
  for_rows (self, summarise);
  return find_error (self);
}

static void
swap (double **a, double **b)
{
  double *was = *a;

  *a = *b;
  *b = was;
}

static gboolean
accept (BwStepper *stepper, BwFlow *flow)
{
  Krogstad *self = (Krogstad *) stepper;

  swap (&self->start, &self->next);
  swap (&self->slope, &self->next_slope);
  swap (&self->first_rate, &self->last_rate);
  bw_rectangle_to_modes (self->rectangle, flow->n_states, self->first_rate, self->reaction[0]);

  /* The true population is nowhere negative, so its deepest dip shows how high the ripples are. */
  for (guint i = 0; i < flow->n_states; i++)
    {
      const RowSummary whole = summary_of (self, i);

      flow->cutoffs[i] =
          self->is_held[i] ? TRANSFORM_ERROR * whole.size + RIPPLE_OVER_DIP * fmax (-whole.lowest, 0) : 0;
    }
  return FALSE;
}

static void
diffuse (guint item, guint member, gpointer data)
{
  const Krogstad *self = data;
  const Line line = find_line (self, item);

  for (gsize k = 0; k < line.count; k++)
    self->next[line.at + k] = decay_of (&line, k) * self->start[line.at + k];
}

static void
restart (BwStepper *stepper, BwFlow *flow)
{
  Krogstad *self = (Krogstad *) stepper;

  bw_rectangle_to_modes (self->rectangle, flow->n_states, flow->y, self->start);
  react (self, flow->t, flow->y, self->first_rate);
  bw_rectangle_to_modes (self->rectangle, flow->n_states, self->first_rate, self->reaction[0]);
  for_lines (self, diffuse);
  bw_rectangle_to_points (self->rectangle, flow->n_states, self->next, self->slope);
  for (gsize at = 0; at < flow->size; at++)
    self->slope[at] += self->first_rate[at];
}

static void
free_stepper (BwStepper *stepper)
{
  Krogstad *self = (Krogstad *) stepper;

  g_ptr_array_unref (self->memory);
  g_free (self->diffusion);
  g_free (self->is_held);
  g_free (self->summaries);
  g_free (self->stiff_errors);
  g_free (self);
}

static double *
new_vectors (Krogstad *self, gsize count)
{
  const gsize offset = STAGGER * self->memory->len;
  double *vectors = g_aligned_alloc (offset + count * self->flow->size, sizeof (double), BW_RECTANGLE_ALIGNMENT);

  g_ptr_array_add (self->memory, vectors);
  return vectors + offset;
}

BwStepper *
bw_stepper_new_rectangle (BwFlow *flow)
{
  Krogstad *self = g_new0 (Krogstad, 1);
  const guint n = flow->n_states;
  double **const singles[] = { &self->phi[0],      &self->phi[1],      &self->phi[2],      &self->reaction[0],
                               &self->reaction[1], &self->reaction[2], &self->reaction[3], &self->slope,
                               &self->next_slope,  &self->first_rate,  &self->last_rate,   &self->trial_rate };

  self->parent =
      (BwStepper){ .order = 4, .restart = restart, .attempt = attempt, .accept = accept, .free = free_stepper };
  self->flow = flow;
  self->rectangle = flow->rectangle;
  self->columns = bw_rectangle_n_cells (self->rectangle, BW_ALONG_X);
  self->rows = bw_rectangle_n_cells (self->rectangle, BW_ALONG_Y);
  self->diffusion = g_new (double, n);
  self->is_held = bw_run_find_nonnegative (flow->system);
  for (guint i = 0; i < n; i++)
    {
      self->diffusion[i] = bw_system_diffusion (flow->system, i);
      self->is_held[i] = self->is_held[i] && flow->proportional[i];
    }
  self->summaries = g_new (RowSummary, n * self->rows);
  self->stiff_errors = g_new (double, n * self->columns);
  self->memory = g_ptr_array_new_with_free_func (g_aligned_free);
  for (gsize k = 0; k < G_N_ELEMENTS (singles); k++)
    *singles[k] = new_vectors (self, 1);
  self->start = new_vectors (self, 2);
  self->next = new_vectors (self, 2);
  self->values = new_vectors (self, 2);

  /* The stages' modes have been used by the time that these are found. */
  self->inner_rates[0] = self->reaction[1];
  self->inner_rates[1] = self->reaction[2];
  return &self->parent;
}
