#include "numerics/front/bw-front-sides.h"

#include "kernel/bw-sizes.h"
#include "numerics/algebra/bw-bracket.h"
#include "numerics/steady/bw-roots.h"
#include "numerics/time/bw-runs.h"

#include <math.h>
#include <string.h>

/* As shares of a state's size: a run's error; what it may still move at rest, or hold when absent; and the least
 * step. */
#define RUN_TOLERANCE 1e-11
#define AT_REST 1e-8
#define LEAST_STEP 1e-4
#define RUN_SAMPLES 7
#define LONGEST_RUN 256 /* times the guessed duration */
#define PLACES 1024
/* Decay rates are tried at this ratio, this many to each side of one over the domain's length. */
#define LADDER 1.5
#define RUNGS 50
#define GOLDEN_STEPS 40
#define ROOT_ERROR 1e-13

static double
find_gap (const BwFrontSides *self, const double *a, const double *b)
{
  double gap = 0;

  for (guint i = 0; i < self->n; i++)
    gap = fmax (gap, fabs (a[i] - b[i]) / self->sizes[i]);
  return gap;
}

static void
drop_traces (const BwFrontSides *self, double *state)
{
  for (guint i = 0; i < self->n; i++)
    state[i] = fabs (state[i]) < AT_REST * self->sizes[i] ? 0 : state[i];
}

static void
read_initial (const BwFrontSides *self, BwSystem *system, double share, double *state)
{
  bw_system_set_place (system, 0, share * bw_system_length (system));
  bw_system_initial (system, state);
  bw_system_set_place (system, 0, 0);
  drop_traces (self, state);
}

/* Runs the model without space from @state until it rests. */
static gboolean
settle (const BwFrontSides *self, BwSystem *system, double *state, const BwJob *job)
{
  const double guess = bw_run_guess_duration (system);

  for (guint length = 1; length <= LONGEST_RUN; length *= 4)
    {
      const BwRunOptions options = {
        .duration = length * guess, .tolerance = RUN_TOLERANCE, .start = state, .uniform = TRUE
      };
      g_autoptr (BwTrajectory) run =
          bw_trajectory_compute (system, &options, options.duration / G_SQRT2, RUN_SAMPLES, 1, job);
      double gap = 0;

      if (run->end.status != BW_STATUS_OK)
        return FALSE;

      const double *last = run->values + (gsize) (run->n_samples - 1) * run->n_states;
      g_autofree double *arguments = g_new (double, bw_system_n_arguments (system)),
                        *next = g_new (double, self->n);

      for (gsize k = 0; k < run->n_samples; k++)
        gap = fmax (gap, find_gap (self, last, run->values + k * run->n_states));
      bw_system_repeat_state (system, last, arguments);
      bw_system_rate (system, arguments, next);
      if (gap < AT_REST
          && (bw_dynamics_is_continuous (bw_system_get_model (system)->dynamics)
              || find_gap (self, last, next) < AT_REST))
        {
          memcpy (state, last, self->n * sizeof (double));
          drop_traces (self, state);
          return TRUE;
        }
    }
  return FALSE;
}

/* The left state is that of the left end; or, where that is the right one again, of the place most unlike it. */
static BwFrontFault
find_rests (BwFrontSides *self, BwSystem *system, const BwJob *job)
{
  g_autofree double *here = g_new (double, self->n), *right = g_new (double, self->n);
  gboolean rests;

  read_initial (self, system, 0, self->rests[0]);
  read_initial (self, system, 1, self->rests[1]);
  read_initial (self, system, 1, right);
  rests = settle (self, system, self->rests[0], job);
  rests = settle (self, system, self->rests[1], job) && rests;
  if (rests && find_gap (self, self->rests[0], self->rests[1]) < LEAST_STEP)
    {
      memcpy (self->rests[0], right, self->n * sizeof (double));
      for (guint k = 0; k < PLACES; k++)
        {
          read_initial (self, system, (double) k / PLACES, here);
          if (find_gap (self, here, right) > find_gap (self, self->rests[0], right))
            memcpy (self->rests[0], here, self->n * sizeof (double));
        }
      rests = settle (self, system, self->rests[0], job);
    }
  return find_gap (self, self->rests[0], self->rests[1]) < LEAST_STEP ? BW_FRONT_NO_STEP
         : rests                                                      ? BW_FRONT_SOUND
                                                                      : BW_FRONT_RESTLESS;
}

/* One side, linearised in the states that count. */
typedef struct
{
  BwSystem *system;
  BwWaves *waves;
  GArray *states; /* of guint */
  double *jacobian;
  double rate;
  int direction;
  gboolean is_real; /* the leading eigenvalue that was found last */
} Edge;

static void
edge_clear (Edge *self)
{
  bw_waves_free (self->waves);
  g_array_unref (self->states);
  g_free (self->jacobian);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Edge, edge_clear)

/* How far the leading eigenvalue lies beyond @growth, when the past is weighted by that growth. For a map it is the
 * logarithm of the multiplier. */
static double
excess_growth (double growth, gpointer data)
{
  Edge *self = data;
  const gsize count = self->states->len, n = self->waves->n, width = (1 + self->waves->m) * n;
  const gboolean is_flow = bw_dynamics_is_continuous (bw_system_get_model (self->system)->dynamics);
  g_autofree double *matrix = g_new0 (double, count *count);
  g_autofree double complex *values = g_new (double complex, count);
  double leading = -INFINITY;

  for (guint block = 0; block <= self->waves->m; block++)
    for (gsize at = 0; at < count * count; at++)
      {
        const double entry = self->jacobian[g_array_index (self->states, guint, at / count) * width + block * n
                                            + g_array_index (self->states, guint, at % count)];

        matrix[at] +=
            entry != 0 && block > 0 ? entry * exp (-growth * bw_system_delay (self->system, block - 1)) : entry;
      }
  if (!bw_matrix_eigenvalues ((guint) count, matrix, values))
    return NAN;
  for (gsize k = 0; k < count; k++)
    {
      const double own = is_flow ? creal (values[k]) : log (cabs (values[k]));

      self->is_real = own > leading ? cimag (values[k]) == 0 : self->is_real;
      leading = fmax (leading, own);
    }
  return leading - growth;
}

/* Of a disturbance e^{μx}. */
static double
find_growth (Edge *self, double mu)
{
  bw_waves_jacobian (self->waves, mu, self->jacobian);

  const double first = excess_growth (0, self);

  if (self->waves->m == 0 || first == 0 || !isfinite (first))
    return first;
  for (int k = 0; k < RUNGS; k++)
    {
      const double far =
          ldexp (copysign (fmin (fabs (first), 1 / bw_system_longest_delay (self->system)), first), k);
      const double excess = excess_growth (far, self);

      if (excess * first <= 0)
        return excess == 0 ? far
                           : bw_bracket_zero (excess_growth, self, 0, first, far, excess, ROOT_ERROR * fabs (far));
    }
  return NAN;
}

static double
minus_speed (double log_decay, gpointer data)
{
  Edge *self = data;

  return -find_growth (self, -self->direction * exp (log_decay)) / exp (log_decay);
}

/* Where some states are absent on this side alone, they are the invaders, and the rest follow them. */
static gboolean
edge_init (Edge *self, const BwFrontSides *sides, BwSystem *system, guint side)
{
  const double *own = sides->rests[side], *other = sides->rests[1 - side];

  *self = (Edge){ .system = system,
                  .waves = bw_waves_new (system),
                  .states = g_array_new (FALSE, FALSE, sizeof (guint)),
                  .jacobian = g_new (double, (gsize) sides->n *bw_system_n_arguments (system)),
                  .direction = side == 1 ? 1 : -1 };
  bw_waves_update (self->waves, system, own);
  for (guint i = 0; i < sides->n; i++)
    if (own[i] == 0 && other[i] != 0)
      g_array_append_val (self->states, i);
  if (self->states->len > 0)
    return TRUE;
  for (guint i = 0; i < sides->n; i++)
    if (own[i] != 0)
      g_array_append_val (self->states, i);
  return FALSE;
}

/* The least speed of any exponential edge. */
static gboolean
find_linear_speed (BwFrontSides *self, Edge *edge)
{
  const double middle = -log (bw_system_length (edge->system)), step = log (LADDER);
  double best = minus_speed (middle - RUNGS * step, edge);

  for (int rung = 1 - RUNGS; rung <= RUNGS; rung++)
    {
      const double next = minus_speed (middle + rung * step, edge);

      if (next < best)
        {
          const double at = bw_bracket_maximum (minus_speed, edge, middle + (rung - 2) * step, middle + rung * step,
                                                GOLDEN_STEPS);

          self->decay = exp (at);
          self->linear_speed = -edge->direction * minus_speed (at, edge);
          return edge->is_real;
        }
      best = next;
    }
  return FALSE;
}

/* The wavenumber at which transport changes the fastest state's equation by as much as the fastest reaction. */
static double
guess_steepness (const BwFrontSides *self, const Edge *edge)
{
  const gsize width = bw_system_n_arguments (edge->system);
  g_autofree double *level = g_new (double, self->n *width), *sloped = g_new (double, self->n *width);

  bw_waves_jacobian (edge->waves, 0, level);
  for (int rung = -RUNGS; rung <= RUNGS; rung++)
    {
      const double mu = pow (LADDER, rung) / bw_system_length (edge->system);

      bw_waves_jacobian (edge->waves, mu, sloped);
      for (gsize at = 0; at < self->n * width; at++)
        if (fabs (sloped[at] - level[at]) * self->sizes[at % self->n] / self->sizes[at / width] >= self->rate / 2)
          return mu;
    }
  return NAN;
}

void
bw_front_sides_init (BwFrontSides *self, BwSystem *system, const BwJob *job)
{
  const BwModel *model = bw_system_get_model (system);
  g_autoptr (BwLinear) linear = bw_linear_new (model);
  gboolean is_unstable[2], is_from_zero[2], oscillates[2];
  g_auto (Edge) left, right;

  *self = (BwFrontSides){ .n = model->n_states,
                          .rests = { g_new (double, model->n_states), g_new (double, model->n_states) },
                          .sizes = bw_system_find_sizes (system),
                          .linear_speed = NAN };
  self->fault = find_rests (self, system, job);
  for (guint side = 0; side < 2; side++)
    {
      Edge *edge = side == 0 ? &left : &right;

      is_from_zero[side] = edge_init (edge, self, system, side);
      bw_linear_update (linear, system, self->rests[side]);
      self->rate = fmax (self->rate, bw_linear_scale (linear, 0));
      is_unstable[side] =
          edge->states->len > 0 && find_growth (edge, 0) > AT_REST * bw_linear_scale (linear, 0) && edge->is_real;
      self->has_neutral_side |=
          edge->states->len > 0 && fabs (find_growth (edge, 0)) <= AT_REST * bw_linear_scale (linear, 0);
      oscillates[side] = !is_unstable[side] && bw_roots_count (linear, 0, 1, NULL) != 0;
    }
  for (guint i = 0; i < self->n; i++)
    if (fabs (self->rests[0][i] - self->rests[1][i]) / self->sizes[i]
        > fabs (self->rests[0][self->lead] - self->rests[1][self->lead]) / self->sizes[self->lead])
      self->lead = i;
  self->wake_oscillates = oscillates[0] || oscillates[1];
  /* A map renews everything at each step. */
  self->rate = fmax (self->rate, !bw_dynamics_is_continuous (model->dynamics));
  self->decay = fmin (fmin (guess_steepness (self, &left), guess_steepness (self, &right)),
                      1 / bw_waves_least_reach (right.waves) > 0 ? 1 / bw_waves_least_reach (right.waves) : NAN);

  /* A side that does not rest still has its initial values, which tell nothing unless the invader is absent there.
   */
  for (guint side = 0; side < 2 && self->fault == BW_FRONT_RESTLESS; side++)
    is_unstable[side] &= is_from_zero[side];
  self->invasion = is_unstable[1] - is_unstable[0];
  self->is_from_zero = is_from_zero[self->invasion > 0];
  if (self->fault == BW_FRONT_NO_STEP)
    return;
  if (is_unstable[0] && is_unstable[1])
    self->fault = BW_FRONT_BOTH_UNSTABLE;
  else if (isnan (self->decay)
           || (self->invasion != 0 && !find_linear_speed (self, self->invasion > 0 ? &right : &left)))
    {
      self->fault = BW_FRONT_NO_SPREAD;
      self->linear_speed = NAN;
    }
}

void
bw_front_sides_clear (BwFrontSides *self)
{
  g_free (self->rests[0]);
  g_free (self->rests[1]);
  g_free (self->sizes);
}
