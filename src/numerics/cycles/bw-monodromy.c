#include "numerics/cycles/bw-monodromy.h"

#include "numerics/algebra/bw-matrix.h"
#include "numerics/cycles/bw-logarithms.h"
#include "numerics/cycles/bw-mesh.h"

#include <math.h>
#include <string.h>

#define MAX_HISTORY 40000 /* numbers */
#define MAX_ENTRIES 1e7   /* of all the matrices together */
#define FLUSHED 1e-250    /* to zero, since products would be subnormal, and those are slow */
#define MAX_PARTS 64      /* of one interval of the cycle */
#define REACH 2.5         /* the largest rate × step */

/* v at an earlier time, as a sum over the nodes of the interval that holds it. */
typedef struct
{
  guint first;
  double weights[BW_MAX_DEGREE + 1];
} Term;

/* The time line has the history's nodes, then degree more for each interval of the cycle. */
struct _BwMonodromy
{
  guint n, n_blocks, n_intervals, n_history;
  gboolean is_map, stiff;
  BwBasis basis;
  double left[BW_MAX_DEGREE][BW_MAX_DEGREE + 1]; /* a point's equation is left · v = step × Σ A_j v_j */
  double *scales, *diffusion;
  double *steps;     /* [interval] */
  gboolean *is_jump; /* [interval]: it is a map's step or an event, whose right side is taken at its start */
  guint laps;        /* and the timetable, of a forced orbit */
  BwTimetable timetable;
  Term *terms;        /* [point][block] */
  double *jacobians;  /* [point], each as the system gives it, but scaled */
  double *flow;       /* [interval], the orbit's direction at its end, then a covector that gives 1 on it */
  double *depths;     /* the unit of each number of a history */
  gboolean *one_sign; /* [state] */

  BwMonodromyKind kind;
  double *couplings; /* the jacobians of this kind, times the step */
  double *inverses;  /* [interval], of its equations in its own nodes */
  double *line, *work;
};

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
  g_free (self->jacobians);
  g_free (self->flow);
  g_free (self->depths);
  g_free (self->one_sign);
  g_free (self->couplings);
  g_free (self->inverses);
  g_free (self->line);
  g_free (self->work);
  g_free (self);
}

/* The phase @s, in the interval that holds the phase @inside. */
static BwMoment
moment_at (const BwMonodromy *self, const BwCycle *cycle, double inside, double s)
{
  if (self->laps > 0)
    return bw_timetable_moment (&self->timetable, self->laps, inside, s);
  return (BwMoment){ .pace = bw_cycle_period (cycle), .event = -1 };
}

/* The phase a @lag before the phase @s. Lags are shares of the period. */
static double
phase_before (const BwMonodromy *self, const BwMoment *moment, double s, double lag)
{
  if (self->laps > 0 && lag > 0)
    return bw_timetable_phase (&self->timetable, self->laps,
                               moment->time - lag * self->laps * self->timetable.season, FALSE);
  return s - lag;
}

static void
linearise (BwMonodromy *self, BwSystem *system, const BwCycle *cycle, const double *lags, const BwMoment *moment,
           double s, double *rate, double *jacobian)
{
  for (guint block = 0; block < self->n_blocks; block++)
    bw_cycle_evaluate (cycle, cycle->x, phase_before (self, moment, s, lags[block]), self->work + block * self->n);
  bw_system_set_place (system, moment->time, 0);
  if (moment->event >= 0)
    bw_logarithms_jump (system, cycle, (guint) moment->event, self->work, rate, jacobian);
  else
    bw_logarithms_jacobian (system, cycle, self->work, rate, jacobian, 0, NULL);
}

/* The fastest growth or turning of A₀ + @sign Σ A_j that does not die out within @step. */
static double
frozen_rate (BwMonodromy *self, const double *jacobian, double sign, double step)
{
  guint n = self->n;
  g_autofree double *matrix = g_new0 (double, n *n);
  g_autofree double complex *values = g_new (double complex, n);
  double rate = 0;

  for (guint i = 0; i < n * n * self->n_blocks; i++)
    matrix[i / (n * self->n_blocks) * n + i % n] += (i / n % self->n_blocks == 0 ? 1 : sign) * jacobian[i];
  if (n == 1)
    values[0] = matrix[0];
  else if (!bw_matrix_eigenvalues (n, matrix, values))
    return 0;
  for (guint a = 0; a < n; a++)
    if (creal (values[a]) * step > -10 * REACH)
      rate = fmax (rate, cabs (values[a]));
    else
      self->stiff = TRUE;
  return rate;
}

/* A delayed coupling may be huge for a moment without making v fast, so there the mean over the cycle counts. */
static double *
choose_knots (BwMonodromy *self, BwSystem *system, const BwCycle *cycle, const double *lags, guint refinement)
{
  g_autofree double *jacobian = g_new (double, self->n * self->n * self->n_blocks);
  g_autofree double *rates = g_new0 (double, cycle->n_intervals);
  GArray *knots = g_array_new (FALSE, FALSE, sizeof (double));
  double period = bw_cycle_period (cycle), mean = 0;

  for (guint i = 0; i < cycle->n_intervals && !cycle->is_map; i++)
    {
      double h = cycle->knots[i + 1] - cycle->knots[i];

      const BwMoment moment = moment_at (self, cycle, cycle->knots[i] + h / 2, cycle->knots[i] + h / 2);

      if (moment.event >= 0)
        continue;
      linearise (self, system, cycle, lags, &moment, cycle->knots[i] + h / 2, self->work + self->n * self->n_blocks,
                 jacobian);
      rates[i] = frozen_rate (self, jacobian, 0, h * moment.pace);
      if (self->n_blocks > 1)
        mean += h * moment.pace / period
                * log1p (period
                         * fmax (frozen_rate (self, jacobian, 1, h * period),
                                 frozen_rate (self, jacobian, -1, h * period)));
    }
  for (guint i = 0; i < cycle->n_intervals; i++)
    {
      double h = cycle->knots[i + 1] - cycle->knots[i];
      double pace = moment_at (self, cycle, cycle->knots[i] + h / 2, cycle->knots[i]).pace;
      double wanted = ceil (h * pace * fmax (rates[i], expm1 (mean) / period) / REACH);
      guint parts = cycle->is_map || bw_cycle_is_event (cycle, i)
                        ? 1
                        : refinement * (guint) fmin (fmax (wanted, 1), MAX_PARTS);

      for (guint k = 0; k < parts; k++)
        {
          double s = cycle->knots[i] + h * k / parts;
          g_array_append_val (knots, s);
        }
    }
  self->n_intervals = knots->len;
  g_array_append_val (knots, cycle->knots[cycle->n_intervals]);
  return (double *) g_array_free (knots, FALSE);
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

static void
set_flow (BwMonodromy *self, guint interval, const double *state, const double *rate)
{
  double *flow = self->flow + 2 * interval * self->n, *covector = flow + self->n, product = 0;

  for (guint a = 0; a < self->n; a++)
    {
      double unit = depth (self, a, state[a]);

      flow[a] = rate[a] / self->scales[a];
      covector[a] = flow[a] / (unit * unit);
      product += flow[a] * covector[a];
    }
  for (guint a = 0; a < self->n; a++)
    covector[a] /= product;
}

static gboolean
sample (BwMonodromy *self, BwSystem *system, const BwCycle *cycle, const double *lags, const double *knots)
{
  guint n = self->n, m = self->basis.degree, width = n * self->n_blocks;
  g_autofree double *rate = g_new (double, n);

  for (guint point = 0; point < self->n_intervals * m; point++)
    {
      guint i = point / m;
      double h = knots[i + 1] - knots[i], s = knots[i] + h * self->basis.points[point % m];
      const BwMoment moment = moment_at (self, cycle, knots[i] + h / 2, s);
      double *jacobian = self->jacobians + (gsize) point * n * width;

      self->is_jump[i] = self->is_map || moment.event >= 0;
      s = self->is_jump[i] ? knots[i] : s;
      linearise (self, system, cycle, lags, &moment, s, rate, jacobian);
      for (guint k = 0; k < n * width && n > 1; k++)
        jacobian[k] *= self->scales[k % n] / self->scales[k / width];
      for (guint block = self->is_jump[i] ? 0 : 1; block < self->n_blocks; block++)
        set_term (self, knots, i, phase_before (self, &moment, s, lags[block]),
                  &self->terms[point * self->n_blocks + block]);
      if (point % m == m - 1)
        {
          self->steps[i] = self->is_jump[i] ? 1 : h * moment.pace;
          set_flow (self, i, self->work, rate);
        }
    }
  return bw_all_finite (self->jacobians, (gsize) self->n_intervals * m * n * width);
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
  self->terms = g_new0 (Term, points * self->n_blocks);
  self->jacobians = g_new (double, points *n *n * self->n_blocks);
  self->couplings = g_new (double, points *n *n * self->n_blocks);
  self->flow = g_new (double, 2 * self->n_intervals * n);
  self->depths = g_new (double, bw_monodromy_size (self));
  self->inverses = g_new (double, points *m *n *n);
  self->line = g_new (double, (points + self->n_history * m + 1) * n);
}

BwMonodromy *
bw_monodromy_new (BwSystem *system, const BwCycle *cycle, guint refinement)
{
  guint n = cycle->n_states, m = cycle->basis.degree, n_blocks = 1 + bw_system_get_model (system)->n_delays;
  g_autoptr (BwMonodromy) self = g_new (BwMonodromy, 1);
  g_autofree double *lags = g_new0 (double, n_blocks);
  double longest = 0, theta;

  *self = (BwMonodromy){
    .n = n,
    .n_blocks = n_blocks,
    .is_map = cycle->is_map,
    .laps = cycle->forcing.laps,
    .basis = bw_basis_radau (m),
    .scales = g_new (double, n),
    .diffusion = g_new (double, n),
    .one_sign = g_new (gboolean, n),
    .work = g_new (double, n *(n_blocks + m)),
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

  g_autofree double *knots = choose_knots (self, system, cycle, lags, refinement);
  const BwMoment start = moment_at (self, cycle, knots[1] / 2, 0);
  double history = -place_of (self, knots, phase_before (self, &start, 0, longest), &theta);

  if (history * m * n > MAX_HISTORY || (double) self->n_intervals * m * n * n * (m + 2 * n_blocks) > MAX_ENTRIES)
    return NULL;
  self->n_history = (guint) history;
  allocate (self);
  set_depths (self, cycle, knots);
  return sample (self, system, cycle, lags, knots) ? g_steal_pointer (&self) : NULL;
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

  for (gsize point = 0; point < self->n_intervals * m; point++)
    for (gsize k = 0; k < n * self->n_blocks; k++)
      sum += self->steps[point / m] * self->basis.weights[point % m]
             * self->jacobians[(point * n + k % n) * n * self->n_blocks + k];
  return sum;
}

/* The equation of one state at one point: its couplings, and its @row over the interval's own nodes. A delay
 * shorter than the step reaches those too. */
static void
set_equation (BwMonodromy *self, guint interval, guint k, guint a, double wavenumber, double *row)
{
  guint n = self->n, m = self->basis.degree, point = interval * m + k;
  gsize offset = ((gsize) point * n + a) * n * self->n_blocks;

  for (guint j = 0; j < m; j++)
    row[j * n + a] = self->left[k][j + 1];
  if (!self->is_jump[interval])
    row[k * n + a] += self->steps[interval] * wavenumber * wavenumber * self->diffusion[a];
  for (guint block = 0; block < self->n_blocks; block++)
    for (guint b = 0; b < n; b++)
      {
        const Term *term = &self->terms[point * self->n_blocks + block];
        double entry = self->steps[interval] * self->jacobians[offset + block * n + b];

        if (self->kind == BW_MONODROMY_MAJORANT && (block > 0 || a != b))
          entry = fabs (entry);
        else if (self->kind == BW_MONODROMY_MAJORANT && self->is_jump[interval])
          entry = fabs (entry + 1) - 1;
        self->couplings[offset + block * n + b] = entry;
        if (block == 0 && !self->is_jump[interval])
          row[k * n + b] -= entry;
        else if (term->first == (self->n_history + interval) * m)
          for (guint j = 0; j < m; j++)
            row[j * n + b] -= entry * term->weights[j + 1];
      }
}

gboolean
bw_monodromy_prepare (BwMonodromy *self, double wavenumber, BwMonodromyKind kind, const BwJob *job)
{
  guint size = self->n * self->basis.degree;
  g_autofree int *pivots = g_new (int, size);

  self->kind = kind;
  for (guint i = 0; i < self->n_intervals; i++)
    {
      double *matrix = self->inverses + (gsize) i * size * size;

      memset (matrix, 0, size * size * sizeof *matrix);
      for (guint k = 0; k < self->basis.degree; k++)
        for (guint a = 0; a < self->n; a++)
          set_equation (self, i, k, a, wavenumber, matrix + (k * self->n + a) * size);
      if (!bw_matrix_invert (size, matrix, pivots) || (size > 32 && bw_job_is_cancelled (job)))
        return FALSE;
    }
  return TRUE;
}

/* Fills the nodes of one interval, which are still zero, from those before them. */
static void
march (BwMonodromy *self, guint interval)
{
  gsize n = self->n, m = self->basis.degree, size = n * m, n_blocks = self->n_blocks;
  double *start = self->line + (self->n_history + interval) * size, *rhs = self->work;
  const double *inverse = self->inverses + interval * size * size;

  for (gsize k = 0; k < m; k++)
    {
      gsize point = interval * m + k;
      const double *couplings = self->couplings + point * n * n * n_blocks;

      for (gsize a = 0; a < n; a++)
        rhs[k * n + a] = -self->left[k][0] * start[a];
      for (gsize block = self->is_jump[interval] ? 0 : 1; block < n_blocks; block++)
        for (gsize b = 0; b < n; b++)
          {
            const Term *term = &self->terms[point * n_blocks + block];
            const double *nodes = self->line + term->first * n + b;
            double v = 0;

            for (gsize j = 0; j <= m; j++)
              v += term->weights[j] * nodes[j * n];
            for (gsize a = 0; a < n; a++)
              rhs[k * n + a] += couplings[(a * n_blocks + block) * n + b] * v;
          }
    }
  for (gsize i = 0; i < size; i++)
    {
      double sum = 0;

      for (gsize j = 0; j < size; j++)
        sum += inverse[i * size + j] * rhs[j];
      start[n + i] = fabs (sum) < FLUSHED ? 0 : sum;
    }
}

static void
project (const BwMonodromy *self, guint interval, double *v)
{
  const double *flow = self->flow + 2 * interval * self->n;
  double share = 0;

  if (self->kind != BW_MONODROMY_ACROSS && self->kind != BW_MONODROMY_ALONG)
    return;
  for (guint a = 0; a < self->n; a++)
    share += flow[self->n + a] * v[a];
  for (guint a = 0; a < self->n; a++)
    v[a] = self->kind == BW_MONODROMY_ALONG ? share * flow[a] : v[a] - share * flow[a];
}

void
bw_monodromy_apply (BwMonodromy *self, const double *in, double *out)
{
  gsize size = bw_monodromy_size (self), stride = (gsize) self->n * self->basis.degree;

  for (gsize i = 0; i < size; i++)
    self->line[i] = in[i] * self->depths[i];
  memset (self->line + size, 0, self->n_intervals * stride * sizeof *in);
  project (self, self->n_intervals - 1, self->line);
  for (guint i = 0; i < self->n_intervals; i++)
    {
      march (self, i);
      project (self, i, self->line + (i + 1) * stride);
    }
  for (gsize i = 0; i < size; i++)
    out[i] = self->line[self->n_intervals * stride + i] / self->depths[i];
}
