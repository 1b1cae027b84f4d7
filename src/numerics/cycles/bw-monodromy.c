/* Sets up the operator: its history, and the Jacobians and delayed terms at every point of its mesh. */
#include "numerics/cycles/bw-monodromy-private.h"

#include "numerics/algebra/bw-matrix.h"
#include "numerics/cycles/bw-mesh.h"

#include <math.h>

#define MAX_HISTORY 40000 /* numbers */
#define MAX_ENTRIES 1e7   /* of all the matrices together */

void
bw_monodromy_free (BwMonodromy *self)
{
  if (self == NULL)
    return;
  g_free (self->scales);
  g_free (self->diffusion);
  g_free (self->steps);
  g_free (self->is_jump);
  g_free (self->terms);
  g_aligned_free (self->jacobians);
  g_free (self->flow);
  g_free (self->depths);
  g_free (self->one_sign);
  g_free (self->transfers);
  g_free (self->couplings);
  g_free (self->inverses);
  g_free (self->line);
  g_free (self->work);
  g_free (self);
}

/* The interval that holds the phase @s, counted from the start of the cycle, and the place in it. */
static double
place_of (const BwMonodromy *self, const double *knots, double s, double *theta)
{
  *theta = 0;
  if (self->is_map)
    return round (s * self->n_intervals);

  double lap = floor (s);
  guint i = bw_knots_find (knots, self->n_intervals, s - lap);

  *theta = (s - lap - knots[i]) / (knots[i + 1] - knots[i]);
  return lap * self->n_intervals + i;
}

static void
set_term (const BwMonodromy *self, const double *knots, guint interval, double s, Term *term)
{
  double theta, place = place_of (self, knots, s, &theta);

  if (place > interval)
    {
      place = interval;
      theta = 1;
    }
  term->first = (guint) fmax (place + self->n_history, 0) * self->basis.degree;
  bw_basis_evaluate (&self->basis, theta, term->weights, NULL);
}

/* In a trough, a state that keeps its sign is measured by its own size: a change there is multiplied by the whole
 * of the recovery, and would otherwise swamp the rest. */
static double
depth (const BwMonodromy *self, guint state, double value)
{
  return self->one_sign[state] ? CLAMP (fabs (value) / self->scales[state], BW_DEEPEST_TROUGH, 1) : 1;
}

static void
set_depths (BwMonodromy *self, const BwCycle *cycle, const double *knots)
{
  guint m = self->basis.degree, count = self->n_intervals;

  for (guint node = 0; node <= self->n_history * m; node++)
    {
      const double *knot = knots + (count - self->n_history % count + node / m) % count;

      bw_cycle_evaluate (cycle, cycle->x, knot[0] + (knot[1] - knot[0]) * self->basis.nodes[node % m], self->work);
      for (guint a = 0; a < self->n; a++)
        self->depths[node * self->n + a] = depth (self, a, self->work[a]);
    }
}

/* At the end of an interval, which is the last of a @lane of places. */
static void
set_flow (BwMonodromy *self, guint interval, const Places *places, guint lane)
{
  double *flow = self->flow + 2 * interval * self->n, *covector = flow + self->n, product = 0;

  for (gsize a = 0; a < self->n; a++)
    {
      const gsize last = a * BW_RATES_STRIDE + places->count - 1;
      const double unit = depth (self, a, places->rates->arguments[last][lane]);

      flow[a] = places->rates->rate[last][lane] / self->scales[a];
      covector[a] = flow[a] / (unit * unit);
      product += flow[a] * covector[a];
    }
  for (guint a = 0; a < self->n; a++)
    covector[a] /= product;
}

/* Makes the points of interval @i a @lane of places. */
static void
place_interval (BwMonodromy *self, Places *places, const double *knots, guint i, guint lane)
{
  const guint m = self->basis.degree;
  const double h = knots[i + 1] - knots[i];

  for (guint k = 0; k < m; k++)
    {
      const double point = knots[i] + h * self->basis.points[k];
      const BwMoment moment = places->moments[lane * m + k] = moment_at (self, knots[i] + h / 2, point);
      const gboolean is_jump = self->is_map || moment.event >= 0;
      const double s = places->phases[lane * m + k] = is_jump ? knots[i] : point;

      self->is_jump[i] = is_jump;
      self->steps[i] = is_jump ? 1 : h * moment.pace;
      for (guint block = is_jump ? 0 : 1; block < self->n_blocks; block++)
        set_term (self, knots, i, phase_before (self, &moment, s, places->lags[block]),
                  &self->terms[(i * m + k) * self->n_blocks + block]);
    }
}

BW_VECTORISED static gboolean
sample (BwMonodromy *self, Places *places, const double *knots)
{
  const gsize n = self->n, m = self->basis.degree, width = n * self->n_blocks;
  BwOctet zeros = { 0 }; /* while all is finite */

  places->count = m;
  for (guint first = 0; first < self->n_intervals; first += BW_OCTET)
    {
      for (guint lane = 0; lane < BW_OCTET; lane++)
        place_interval (self, places, knots, MIN (first + lane, self->n_intervals - 1), lane);
      bw_monodromy_linearise (self, places);
      for (gsize a = 0; a < n; a++)
        for (gsize j = 0; j < width; j++)
          {
            const double ratio = self->scales[j % n] / self->scales[a];

            for (gsize k = 0; k < m; k++)
              {
                BwOctet *entry = jacobians_at (self, first / BW_OCTET, k) + a * width + j;

                *entry = places->rates->jacobian[(a * width + j) * BW_RATES_STRIDE + k] * ratio;
                zeros += 0 * *entry;
              }
          }
      for (guint lane = 0; lane < MIN (BW_OCTET, self->n_intervals - first) && self->n_history == 0; lane++)
        set_flow (self, first + lane, places, lane);
    }
  return bw_all_finite ((const double *) &zeros, BW_OCTET);
}

static void
set_scales (BwMonodromy *self, const BwCycle *cycle)
{
  for (guint a = 0; a < self->n; a++)
    {
      self->one_sign[a] = bw_cycle_keeps_sign (cycle, a);
      self->scales[a] = bw_cycle_is_logarithm (cycle, a) ? 1 : bw_cycle_scale (cycle, a);
    }
}

static void
allocate (BwMonodromy *self)
{
  gsize n = self->n, m = self->basis.degree, points = self->n_intervals * m;

  self->steps = g_new (double, self->n_intervals);
  self->is_jump = g_new (gboolean, self->n_intervals);
  self->jacobians = bw_octet_new (count_octets (self) * m * n * n * self->n_blocks);
  self->flow = g_new (double, 2 * self->n_intervals * n);
  self->depths = g_new (double, bw_monodromy_size (self));
  if (self->is_plain)
    {
      self->transfers = g_new (double, self->n_intervals *n *n);
      return;
    }
  self->terms = g_new0 (Term, points * self->n_blocks);
  self->couplings = g_new (double, points *n *n * self->n_blocks);
  self->inverses = g_new (double, points *m *n *n);
  self->line = g_new (double, (points + self->n_history * m + 1) * n);
}

BwMonodromy *
bw_monodromy_new (BwSystem *system, const BwCycle *cycle, guint refinement, const BwCycleTransport *transport)
{
  guint n = cycle->n_states, m = cycle->basis.degree, n_blocks = 1 + bw_system_get_model (system)->n_delays;
  g_autoptr (BwMonodromy) self = g_new (BwMonodromy, 1);
  g_autofree double *lags = g_new0 (double, n_blocks);
  double longest = 0, theta;

  *self = (BwMonodromy){
    .n = n,
    .n_blocks = n_blocks,
    .is_map = cycle->is_map,
    .is_plain = n_blocks == 1 && !cycle->is_map && cycle->forcing.events == 0,
    .period = bw_cycle_period (cycle),
    .wavenumber = NAN,
    .laps = cycle->forcing.laps,
    .basis = bw_basis_radau (m),
    .scales = g_new (double, n),
    .diffusion = g_new (double, n),
    .one_sign = g_new (gboolean, n),
    .work = g_new (double, n *(n + m + 1)),
  };
  if (self->laps > 0)
    bw_forcing_read (&cycle->forcing, system, bw_cycle_value (cycle), &self->timetable);
  for (guint block = 1; block < n_blocks; block++)
    {
      lags[block] = bw_system_delay (system, block - 1) / bw_cycle_period (cycle);
      longest = fmax (longest, lags[block]);
      if (!(lags[block] >= 0 && lags[block] < MAX_HISTORY))
        return NULL;
    }
  for (guint a = 0; a < n; a++)
    self->diffusion[a] = bw_system_diffusion (system, a);
  for (guint k = 0; k < m; k++)
    bw_basis_evaluate (&self->basis, self->basis.points[k], self->work, self->left[k]);
  if (self->is_map)
    self->left[0][0] = 0;
  set_scales (self, cycle);

  g_autoptr (BwCycleRates) rates = bw_cycle_rates_new (system, -1);
  g_autofree double *states = g_new (double, (gsize) n_blocks *n *BW_LANES);
  Places places = {
    .system = system, .cycle = cycle, .lags = lags, .transport = transport, .rates = rates, .states = states
  };
  g_autofree double *knots = bw_monodromy_choose_knots (self, &places, refinement);
  const BwMoment start = moment_at (self, knots[1] / 2, 0);
  double history = -place_of (self, knots, phase_before (self, &start, 0, longest), &theta);

  if (history * m * n > MAX_HISTORY || (double) self->n_intervals * m * n * n * (m + 2 * n_blocks) > MAX_ENTRIES)
    return NULL;
  self->n_history = (guint) history;
  allocate (self);
  set_depths (self, cycle, knots);
  return sample (self, &places, knots) ? g_steal_pointer (&self) : NULL;
}

guint
bw_monodromy_size (const BwMonodromy *self)
{
  return (self->n_history * self->basis.degree + 1) * self->n;
}

gboolean
bw_monodromy_has_memory (const BwMonodromy *self)
{
  return self->n_history > 0;
}

gboolean
bw_monodromy_is_stiff (const BwMonodromy *self)
{
  return self->stiff;
}

double
bw_monodromy_divergence (const BwMonodromy *self)
{
  gsize n = self->n, m = self->basis.degree;
  double sum = 0;

  for (gsize i = 0; i < self->n_intervals; i++)
    for (gsize k = 0; k < m; k++)
      for (gsize a = 0; a < n; a++)
        for (gsize block = 0; block < self->n_blocks; block++)
          sum += self->steps[i] * self->basis.weights[k]
                 * jacobians_at (self, i / BW_OCTET, k)[(a * self->n_blocks + block) * n + a][i % BW_OCTET];
  return sum;
}
