#include "numerics/cycles/bw-cycle.h"

#include "kernel/bw-lanes.h"
#include "numerics/algebra/bw-bracket.h"
#include "numerics/algebra/bw-octet.h"

#include <math.h>
#include <string.h>

/* Solving for an orbit leaves about this share of a state's size where it should be zero. */
#define ROUNDING_SHARE 1e-11

/* A state that hardly moves is measured by this share of its value. */
#define LEAST_SWING 1e-4

/* A peak's height has the square of the error in its place. */
#define PEAK_HALVINGS 18

/* Of a state's swing: the errors of Newton's method, and of a mesh. */
#define SAME_ITERATES 1e-8
#define SAME_LAPS 1e-4

static BwCycle *
cycle_like (const BwCycle *model, guint n_intervals, const double *knots)
{
  BwCycle *cycle = g_memdup2 (model, sizeof *model);

  cycle->n_intervals = n_intervals;
  cycle->n_nodes = n_intervals * cycle->basis.degree;
  cycle->size = cycle->n_nodes * cycle->n_states + 2;
  cycle->x = g_new0 (double, cycle->size);
  cycle->knots = g_new (double, n_intervals + 1);
  for (guint i = 0; i <= n_intervals; i++)
    cycle->knots[i] = knots != NULL ? knots[i] : (double) i / n_intervals;
  return cycle;
}

BwCycle *
bw_cycle_new (const BwCycleTraits *traits, guint degree, guint n_intervals, const double *knots)
{
  BwCycle model = { .n_states = traits->n_states,
                    .traits = *traits,
                    .is_map = degree == 0,
                    .basis = bw_basis_gauss (MAX (degree, 1)) };

  return cycle_like (&model, n_intervals, knots);
}

BwCycle *
bw_cycle_with (const BwCycle *cycle, const double *x)
{
  BwCycle *copy = cycle_like (cycle, cycle->n_intervals, cycle->knots);

  memcpy (copy->x, x, copy->size * sizeof *x);
  return copy;
}

BwCycle *
bw_cycle_resample (const BwCycle *cycle, const double *x, guint n_intervals, const double *knots)
{
  BwCycle *other = cycle_like (cycle, n_intervals, knots);
  g_autofree double *phases = bw_cycle_node_phases (other, 0);

  bw_cycle_evaluate_many (cycle, x, phases, other->n_nodes, other->x, NULL);
  memcpy (other->x + other->size - 2, x + cycle->size - 2, 2 * sizeof *x);
  return other;
}

BwCycle *
bw_cycle_double (const BwCycle *cycle)
{
  BwCycle *twice = cycle_like (cycle, 2 * cycle->n_intervals, NULL);
  guint count = cycle->size - 2;

  for (guint lap = 0; lap < 2; lap++)
    {
      for (guint i = 0; i < cycle->n_intervals; i++)
        twice->knots[lap * cycle->n_intervals + i] = (lap + cycle->knots[i]) / 2;
      memcpy (twice->x + lap * count, cycle->x, count * sizeof (double));
    }
  twice->forcing.laps *= 2;
  bw_cycle_set (twice, 2 * bw_cycle_period (cycle), bw_cycle_value (cycle));
  return twice;
}

void
bw_cycle_free (BwCycle *cycle)
{
  if (cycle == NULL)
    return;
  g_free (cycle->knots);
  g_free (cycle->x);
  g_free (cycle);
}

double
bw_cycle_period (const BwCycle *cycle)
{
  return cycle->is_map ? cycle->n_intervals : exp (cycle->x[cycle->size - 2]);
}

double
bw_cycle_value (const BwCycle *cycle)
{
  return cycle->x[cycle->size - 1];
}

void
bw_cycle_set (BwCycle *cycle, double period, double value)
{
  cycle->x[cycle->size - 2] = log (period);
  cycle->x[cycle->size - 1] = value;
}

double
bw_cycle_node_phase (const BwCycle *cycle, guint node)
{
  const double *knot = cycle->knots + node / cycle->basis.degree;

  return knot[0] + (knot[1] - knot[0]) * cycle->basis.nodes[node % cycle->basis.degree];
}

double *
bw_cycle_node_phases (const BwCycle *cycle, double shift)
{
  double *phases = g_new (double, cycle->n_nodes), *next = phases;

  for (const double *knot = cycle->knots; knot < cycle->knots + cycle->n_intervals; knot++)
    for (guint j = 0; j < cycle->basis.degree; j++)
      *next++ = knot[0] + (knot[1] - knot[0]) * cycle->basis.nodes[j] + shift;
  return phases;
}

void
bw_cycle_stencil (const BwCycle *cycle, double s, BwPhaseStencil *stencil)
{
  s -= floor (s);
  if (cycle->is_map)
    {
      *stencil = (BwPhaseStencil){ .first = (guint) lround (s * cycle->n_nodes) % cycle->n_nodes, .values = { 1 } };
      return;
    }

  guint interval = bw_knots_find (cycle->knots, cycle->n_intervals, s);
  double per_width = 1 / (cycle->knots[interval + 1] - cycle->knots[interval]);

  stencil->first = interval * cycle->basis.degree;
  bw_basis_evaluate (&cycle->basis, (s - cycle->knots[interval]) * per_width, stencil->values, stencil->slopes);
  for (guint j = 0; j <= cycle->basis.degree; j++)
    stencil->slopes[j] *= per_width;
}

void
bw_cycle_combine (const BwCycle *cycle, const double *x, guint first, const double *weights, double *state)
{
  guint n = cycle->n_states, degree = cycle->basis.degree;
  guint last = first + degree == cycle->n_nodes ? 0 : first + degree;

  for (guint a = 0; a < n; a++)
    {
      double sum = weights[degree] * x[last * n + a];
      for (guint j = 0; j < degree; j++)
        sum += weights[j] * x[(first + j) * n + a];
      state[a] = sum;
    }
}

void
bw_cycle_evaluate (const BwCycle *cycle, const double *x, double s, double *state)
{
  BwPhaseStencil stencil;

  bw_cycle_stencil (cycle, s, &stencil);
  bw_cycle_combine (cycle, x, stencil.first, stencil.values, state);
}

/* An octet of phases: where the first and the last node of each one's interval are in a vector, and its place
 * there. */
typedef struct
{
  gsize first[BW_OCTET], last[BW_OCTET];
  BwOctet offset, width;
} Places;

/* *@interval is that of the phase before. Past the last of @count phases, that one is repeated. */
G_ALWAYS_INLINE static inline void
find_places (const BwCycle *cycle, const double *phases, gsize count, guint *interval, Places *places)
{
  const double *knots = cycle->knots;
  const gsize stride = (gsize) cycle->basis.degree * cycle->n_states;
  guint i = *interval;

  for (gsize lane = 0; lane < BW_OCTET; lane++)
    {
      const double phase = phases[MIN (lane, count - 1)], s = phase - floor (phase);

      i += (s >= knots[i + 1]) & (i + 1 < cycle->n_intervals);
      if (G_UNLIKELY (s < knots[i] || s >= knots[i + 1]))
        i = bw_knots_find (knots, cycle->n_intervals, s);
      places->first[lane] = i * stride;
      places->last[lane] = i + 1 < cycle->n_intervals ? (i + 1) * stride : 0;
      places->offset[lane] = s - knots[i];
      places->width[lane] = knots[i + 1] - knots[i];
    }
  *interval = i;
}

G_ALWAYS_INLINE static inline void
combine_octet (const BwCycle *cycle, const double *x, const Places *places, const BwOctet *weights, gsize count,
               double *out)
{
  const gsize n = cycle->n_states, degree = cycle->basis.degree;

  for (gsize a = 0; a < n; a++)
    {
      BwOctet sum, node;

      bw_octet_gather (&sum, x + a, places->last);
      sum *= weights[degree];
      for (gsize j = 0; j < degree; j++)
        {
          bw_octet_gather (&node, x + j * n + a, places->first);
          sum += weights[j] * node;
        }
      for (gsize lane = 0; lane < count; lane++)
        out[lane * n + a] = sum[lane];
    }
}

BW_VECTORISED static void
evaluate_flow (const BwCycle *cycle, const double *x, const double *phases, gsize count, double *states,
               double *slopes)
{
  guint interval = 0;

  for (gsize done = 0; done < count; done += BW_OCTET)
    {
      const gsize left = MIN (count - done, BW_OCTET);
      BwOctet values[BW_MAX_DEGREE + 1], by_phase[BW_MAX_DEGREE + 1];
      Places places;

      find_places (cycle, phases + done, left, &interval, &places);

      const BwOctet per_width = 1 / places.width, theta = places.offset * per_width;

      bw_basis_evaluate_octet (&cycle->basis, &theta, values, slopes != NULL ? by_phase : NULL);
      if (states != NULL)
        combine_octet (cycle, x, &places, values, left, states + done * cycle->n_states);
      if (slopes == NULL)
        continue;
      for (guint j = 0; j <= cycle->basis.degree; j++)
        by_phase[j] *= per_width;
      combine_octet (cycle, x, &places, by_phase, left, slopes + done * cycle->n_states);
    }
}

void
bw_cycle_evaluate_many (const BwCycle *cycle, const double *x, const double *phases, gsize count, double *states,
                        double *slopes)
{
  if (!cycle->is_map)
    {
      evaluate_flow (cycle, x, phases, count, states, slopes);
      return;
    }
  for (gsize i = 0; i < count && states != NULL; i++)
    bw_cycle_evaluate (cycle, x, phases[i], states + i * cycle->n_states);
  if (slopes != NULL)
    memset (slopes, 0, count * cycle->n_states * sizeof *slopes);
}

void
bw_cycle_state (const BwCycle *cycle, double s, double *state)
{
  bw_cycle_evaluate (cycle, cycle->x, s, state);
  for (guint a = 0; a < cycle->n_states; a++)
    if (bw_cycle_is_logarithm (cycle, a))
      state[a] = exp (state[a]);
}

void
bw_cycle_node_range (const BwCycle *cycle, guint state, double *lo, double *hi)
{
  const double *u = cycle->x + state;
  const gsize n = cycle->n_states;
  double least = INFINITY, most = -INFINITY;

#pragma omp simd reduction(min : least) reduction(max : most)
  for (gsize node = 0; node < cycle->n_nodes; node++)
    {
      least = MIN (least, u[node * n]);
      most = MAX (most, u[node * n]);
    }
  *lo = least;
  *hi = most;
}

gboolean
bw_cycle_lacks (const BwCycle *cycle, guint state)
{
  for (guint i = state; i + 2 < cycle->size; i += cycle->n_states)
    if (fabs (cycle->x[i]) > ROUNDING_SHARE * cycle->traits.sizes[state])
      return FALSE;
  return !bw_cycle_is_logarithm (cycle, state);
}

gboolean
bw_cycle_keeps_sign (const BwCycle *cycle, guint state)
{
  double lo, hi;

  if ((cycle->traits.one_sided >> state & 1) == 0 || bw_cycle_is_logarithm (cycle, state))
    return FALSE;
  bw_cycle_node_range (cycle, state, &lo, &hi);
  return (lo > 0 || hi < 0) && !bw_cycle_lacks (cycle, state);
}

double
bw_cycle_scale (const BwCycle *cycle, guint state)
{
  double lo, hi;

  if (bw_cycle_lacks (cycle, state))
    return cycle->traits.sizes[state];
  bw_cycle_node_range (cycle, state, &lo, &hi);
  return fmax (hi - lo, LEAST_SWING * fmax (hi, -lo));
}

typedef struct
{
  const BwCycle *cycle;
  guint state;
  double sign;
  double *work;
} Climb;

static gboolean
is_rising (double s, gpointer data)
{
  const Climb *climb = data;
  BwPhaseStencil stencil;

  bw_cycle_stencil (climb->cycle, s, &stencil);
  bw_cycle_combine (climb->cycle, climb->cycle->x, stencil.first, stencil.slopes, climb->work);
  return climb->sign * climb->work[climb->state] > 0;
}

/* The greatest value of @sign × the state between the neighbours of @node. */
static double
refine_peak (const BwCycle *cycle, guint node, guint state, double sign, double *work)
{
  double lo =
      node > 0 ? bw_cycle_node_phase (cycle, node - 1) : bw_cycle_node_phase (cycle, cycle->n_nodes - 1) - 1;
  double hi = node + 1 < cycle->n_nodes ? bw_cycle_node_phase (cycle, node + 1) : 1;
  Climb climb = { .cycle = cycle, .state = state, .sign = sign, .work = work };

  bw_cycle_evaluate (cycle, cycle->x, bw_bracket_edge (is_rising, &climb, lo, hi, PEAK_HALVINGS), work);
  return sign * work[state];
}

static double
peak (const BwCycle *cycle, guint state, double sign, double *work)
{
  const double *u = cycle->x + state;
  guint n = cycle->n_states, count = cycle->n_nodes;
  double lo, hi;

  bw_cycle_node_range (cycle, state, &lo, &hi);

  double best = sign > 0 ? hi : -lo;

  for (guint node = 0; node < count && !cycle->is_map; node++)
    {
      double here = sign * u[node * n];
      double before = here - sign * u[(node > 0 ? node - 1 : count - 1) * n],
             after = here - sign * u[(node + 1 < count ? node + 1 : 0) * n];

      /* Between its nodes a peak rises by no more than a few times the fall to its neighbours. */
      if (here + 4 * (before + after) > best && before > 0 && after >= 0)
        best = fmax (best, refine_peak (cycle, node, state, sign, work));
    }
  return bw_cycle_is_logarithm (cycle, state) ? exp (sign * best) : sign * best;
}

void
bw_cycle_extremes (const BwCycle *cycle, double *min, double *max)
{
  g_autofree double *work = g_new (double, cycle->n_states);

  for (guint a = 0; a < cycle->n_states; a++)
    {
      min[a] = peak (cycle, a, -1, work);
      max[a] = peak (cycle, a, 1, work);
    }
}

guint
bw_cycle_piece_of (const BwCycle *cycle, guint interval)
{
  return (guint) ((cycle->knots[interval] + cycle->knots[interval + 1]) / 2 * cycle->forcing.laps
                  * cycle->forcing.n_pieces);
}

gboolean
bw_cycle_is_event (const BwCycle *cycle, guint interval)
{
  return cycle->forcing.events != 0
         && (cycle->forcing.events >> bw_cycle_piece_of (cycle, interval) % cycle->forcing.n_pieces & 1) != 0;
}

static gboolean
repeats_after (const BwCycle *cycle, double shift)
{
  double scales[BW_MAX_CYCLE_STATES], later[BW_MAX_CYCLE_STATES];

  for (guint a = 0; a < cycle->n_states; a++)
    scales[a] = bw_cycle_scale (cycle, a);
  for (guint node = 0; node < cycle->n_nodes; node++)
    {
      bw_cycle_evaluate (cycle, cycle->x, bw_cycle_node_phase (cycle, node) + shift, later);
      for (guint a = 0; a < cycle->n_states; a++)
        if (fabs (later[a] - cycle->x[node * cycle->n_states + a])
            > (cycle->is_map ? SAME_ITERATES : SAME_LAPS) * scales[a])
          return FALSE;
    }
  return TRUE;
}

guint
bw_cycle_least_laps (const BwCycle *cycle, guint laps)
{
  for (guint fewer = 1; fewer < laps; fewer++)
    if (laps % fewer == 0 && repeats_after (cycle, (double) fewer / laps))
      return fewer;
  return laps;
}
