#include "numerics/cycles/bw-monodromy.h"

#include "numerics/algebra/bw-matrix.h"
#include "numerics/cycles/bw-cycle-rates.h"
#include "numerics/cycles/bw-logarithms.h"
#include "numerics/cycles/bw-mesh.h"

#include <gsl/gsl_poly.h>
#include <math.h>
#include <string.h>

#define MAX_HISTORY 40000     /* numbers */
#define MAX_ENTRIES 1e7       /* of all the matrices together */
#define FLUSHED 1e-250        /* to zero, since products would be subnormal, and those are slow */
#define MAX_PARTS 64          /* of one interval of the cycle */
#define REACH 2.5             /* the largest rate × step */
#define DIES_OUT (10 * REACH) /* a decay × step that leaves nothing to resolve */

/* Of rate × step. Above it the roots of a characteristic polynomial are too rough to tell a slow rate by. */
#define POLYNOMIAL_REACH 1e4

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
  gboolean is_plain; /* no delay and no jump: only the knots matter, and there are no terms */
  BwBasis basis;
  double left[BW_MAX_DEGREE][BW_MAX_DEGREE + 1]; /* a point's equation is left · v = step × Σ A_j v_j */
  double period;
  double *scales, *diffusion;
  double *steps;     /* [interval] */
  gboolean *is_jump; /* [interval]: it is a map's step or an event, whose right side is taken at its start */
  guint laps;        /* and the timetable, of a forced orbit */
  BwTimetable timetable;
  Term *terms;        /* [point][block] */
  BwOctet *jacobians; /* [octet of intervals][point], each as the system gives it, but scaled */
  double *flow;       /* [interval], the orbit's direction at its end, then a covector that gives 1 on it */
  double *depths;     /* the unit of each number of a history */
  gboolean *one_sign; /* [state] */

  BwMonodromyKind kind;
  double wavenumber; /* of the matrices below; NaN before there are any */
  double *transfers; /* [interval], from its start to its end, in place of the next two if it is plain */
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

/* The phase @s, in the interval that holds the phase @inside. */
static BwMoment
moment_at (const BwMonodromy *self, double inside, double s)
{
  if (self->laps > 0)
    return bw_timetable_moment (&self->timetable, self->laps, inside, s);
  return (BwMoment){ .pace = self->period, .event = -1 };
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

/* Up to BW_LANES places on a cycle, and the model linearised at them. They come in groups of a like number, one
 * group in each lane of the octets. */
typedef struct
{
  BwSystem *system;
  const BwCycle *cycle;
  const double *lags;
  const BwCycleTransport *transport; /* may be NULL */
  BwCycleRates *rates;
  guint count; /* in a group */
  double phases[BW_LANES];
  BwMoment moments[BW_LANES];
  double *states; /* [block][place] */
} Places;

static double *
read_arguments (const BwMonodromy *self, const Places *places, gsize place)
{
  const gsize n = self->n;
  double *arguments = g_new (double, n * self->n_blocks);

  for (gsize j = 0; j < n * self->n_blocks; j++)
    arguments[j] = places->states[(j / n * BW_LANES + place) * n + j % n];
  return arguments;
}

static void
linearise_event (const BwMonodromy *self, Places *places, gsize lane, gsize k)
{
  const gsize n = self->n, width = n * self->n_blocks, place = lane * places->count + k;
  g_autofree double *arguments = read_arguments (self, places, place), *jacobian = g_new (double, n *width);

  bw_system_set_place (places->system, places->moments[place].time, 0);
  bw_logarithms_jump (places->system, places->cycle, (guint) places->moments[place].event, arguments, self->work,
                      jacobian);
  for (gsize j = 0; j < n * width; j++)
    places->rates->jacobian[j * BW_RATES_STRIDE + k][lane] = jacobian[j];
}

static void
add_transport (const BwMonodromy *self, Places *places, gsize lane, gsize k)
{
  const gsize n = self->n, width = n * self->n_blocks, place = lane * places->count + k;
  g_autofree double *arguments = read_arguments (self, places, place), *change = g_new (double, n *width);

  bw_cycle_transport_change (places->transport, places->system, places->cycle, places->moments[place].time,
                             arguments, change);
  for (gsize j = 0; j < n * width; j++)
    places->rates->jacobian[j * BW_RATES_STRIDE + k][lane] += change[j];
}

static void
linearise (const BwMonodromy *self, Places *places)
{
  const gsize n = self->n, count = places->count;
  BwCycleRates *rates = places->rates;

  for (gsize block = 0; block < self->n_blocks; block++)
    {
      double phases[BW_LANES], *states = places->states + block * BW_LANES * n;

      for (gsize i = 0; i < count * BW_OCTET; i++)
        phases[i] = phase_before (self, &places->moments[i], places->phases[i], places->lags[block]);
      bw_cycle_evaluate_many (places->cycle, places->cycle->x, phases, count * BW_OCTET, states, NULL);
      for (gsize a = 0; a < n; a++)
        for (gsize k = 0; k < count; k++)
          for (gsize lane = 0; lane < BW_OCTET; lane++)
            rates->arguments[(block * n + a) * BW_RATES_STRIDE + k][lane] = states[(lane * count + k) * n + a];
    }
  if (self->laps > 0 || places->transport != NULL)
    {
      /* An event or transport may have left entries that the rates lack. */
      memset (rates->jacobian, 0, n * n * self->n_blocks * BW_LANES * sizeof (double));
      for (gsize i = 0; i < count * BW_OCTET; i++)
        rates->times[i % count][i / count] = places->moments[i].time;
    }
  bw_cycle_rates_differentiate (rates, places->cycle->logarithms, count);
  for (gsize i = 0; i < count * BW_OCTET && (self->laps > 0 || places->transport != NULL); i++)
    if (places->moments[i].event >= 0)
      linearise_event (self, places, i / count, i % count);
    else if (places->transport != NULL)
      add_transport (self, places, i / count, i % count);
}

/* LAPACK takes many times as long. */
static void
eigenvalues_of_three (const double *a, double complex *values)
{
  const double minors[] = { a[4] * a[8] - a[5] * a[7], a[3] * a[8] - a[5] * a[6], a[3] * a[7] - a[4] * a[6] };
  gsl_complex roots[3];

  gsl_poly_complex_solve_cubic (
      -(a[0] + a[4] + a[8]), minors[0] + a[0] * a[8] - a[2] * a[6] + a[0] * a[4] - a[1] * a[3],
      -(a[0] * minors[0] - a[1] * minors[1] + a[2] * minors[2]), &roots[0], &roots[1], &roots[2]);
  for (guint i = 0; i < 3; i++)
    values[i] = CMPLX (GSL_REAL (roots[i]), GSL_IMAG (roots[i]));
}

/* The fastest growth or turning of A₀ + @sign Σ A_j at one of the @places that does not die out within @step. It
 * may be given as 0 where it is below @enough over the step. */
static double
frozen_rate (BwMonodromy *self, const Places *places, guint place, double sign, double step, double enough)
{
  const gsize n = self->n, lane = place / places->count;
  const BwOctet *entry = places->rates->jacobian + place % places->count;
  double complex values[BW_MAX_CYCLE_STATES];
  double *matrix = self->work, norm = 0, rate = 0;

  for (gsize a = 0; a < n; a++)
    {
      double *row = matrix + a * n, sum = 0;

      for (gsize block = 0; block < self->n_blocks; block++)
        for (gsize b = 0; b < n; b++, entry += BW_RATES_STRIDE)
          row[b] = block == 0 ? step * (*entry)[lane] : row[b] + sign * step * (*entry)[lane];
      for (gsize b = 0; b < n; b++)
        sum += fabs (row[b]) * self->scales[b];
      norm = MAX (norm, sum / self->scales[a]);
    }
  if (norm <= enough)
    return 0;
  if (n == 3 && norm < POLYNOMIAL_REACH)
    eigenvalues_of_three (matrix, values);
  else if (!bw_matrix_eigenvalues (n, matrix, values))
    return 0;
  for (guint a = 0; a < n; a++)
    if (creal (values[a]) > -DIES_OUT)
      rate = MAX (creal (values[a]) * creal (values[a]) + cimag (values[a]) * cimag (values[a]), rate);
    else
      self->stiff = TRUE;
  return sqrt (rate) / step;
}

/* Fills @rates with how fast v can change in each interval of the cycle. A delayed coupling may be huge for a
 * moment without making v fast, so there the mean over the cycle counts, which is returned. */
static double
find_rates (BwMonodromy *self, Places *places, double *rates)
{
  const BwCycle *cycle = places->cycle;
  double mean = 0;

  for (guint first = 0; first < cycle->n_intervals; first += BW_LANES)
    {
      const guint count = MIN (cycle->n_intervals - first, BW_LANES);

      places->count = (count + BW_OCTET - 1) / BW_OCTET;
      for (guint k = 0; k < places->count * BW_OCTET; k++)
        {
          const double *knot = cycle->knots + first + MIN (k, count - 1);

          places->phases[k] = knot[0] + (knot[1] - knot[0]) / 2;
          places->moments[k] = moment_at (self, places->phases[k], places->phases[k]);
        }
      linearise (self, places);
      for (guint k = 0; k < count; k++)
        {
          const double h = cycle->knots[first + k + 1] - cycle->knots[first + k], pace = places->moments[k].pace;

          if (places->moments[k].event >= 0)
            continue;
          rates[first + k] = frozen_rate (self, places, k, 0, h * pace, REACH);
          if (self->n_blocks > 1)
            mean += h * pace / self->period
                    * log1p (self->period
                             * fmax (frozen_rate (self, places, k, 1, h * self->period, 0),
                                     frozen_rate (self, places, k, -1, h * self->period, 0)));
        }
    }
  return expm1 (mean) / self->period;
}

static double *
choose_knots (BwMonodromy *self, Places *places, guint refinement)
{
  const BwCycle *cycle = places->cycle;
  g_autofree double *rates = g_new0 (double, cycle->n_intervals);
  GArray *knots = g_array_sized_new (FALSE, FALSE, sizeof (double), refinement * cycle->n_intervals + 1);
  const double mean = cycle->is_map ? 0 : find_rates (self, places, rates);

  for (guint i = 0; i < cycle->n_intervals; i++)
    {
      double h = cycle->knots[i + 1] - cycle->knots[i];
      double pace = moment_at (self, cycle->knots[i] + h / 2, cycle->knots[i]).pace;
      double wanted = ceil (h * pace * fmax (rates[i], mean) / REACH);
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

static gsize
count_octets (const BwMonodromy *self)
{
  return (self->n_intervals + BW_OCTET - 1) / BW_OCTET;
}

/* The Jacobians at point @k of an octet of intervals. */
static BwOctet *
jacobians_at (const BwMonodromy *self, gsize octet, gsize k)
{
  return self->jacobians + (octet * self->basis.degree + k) * self->n * self->n * self->n_blocks;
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
      linearise (self, places);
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
  g_autofree double *knots = choose_knots (self, &places, refinement);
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

/* The couplings of an octet of intervals, laid out as their Jacobians are. */
BW_VECTORISED static void
set_couplings (const BwMonodromy *self, guint first, const BwOctet *steps, BwOctet *couplings)
{
  const gsize n = self->n, width = n * self->n_blocks, count = self->basis.degree * n * width;
  const BwOctet *jacobians = jacobians_at (self, first / BW_OCTET, 0);

  for (gsize i = 0; i < count; i++)
    couplings[i] = *steps * jacobians[i];
  for (gsize row = 0; row < self->basis.degree * n && self->kind == BW_MONODROMY_MAJORANT; row++)
    for (gsize j = 0, a = row % n; j < width; j++)
      for (guint lane = 0; lane < MIN (BW_OCTET, self->n_intervals - first); lane++)
        {
          const double entry = couplings[row * width + j][lane];

          if (j != a)
            couplings[row * width + j][lane] = fabs (entry);
          else if (self->is_jump[first + lane])
            couplings[row * width + j][lane] = fabs (entry + 1) - 1;
        }
}

/* The equations of an octet of intervals in their own nodes. Their right sides are those of the value at the start
 * if it is plain, and otherwise those that give the inverse. @flowing is 0 at a jump, and else 1. */
BW_VECTORISED static void
set_equations (const BwMonodromy *self, BwOctetShape shape, const BwOctet *steps, const BwOctet *flowing,
               const BwOctet *couplings, BwOctet *matrix)
{
  const gsize n = self->n, m = self->basis.degree;
  const BwOctet zero = { 0 };

  memset (matrix, 0, (gsize) shape.rows * shape.columns * sizeof *matrix);
  for (gsize k = 0; k < m; k++)
    for (gsize a = 0; a < n; a++)
      {
        BwOctet *row = matrix + (k * n + a) * shape.columns;

        for (gsize j = 0; j < m; j++)
          row[j * n + a] = zero + self->left[k][j + 1];
        row[k * n + a] += *flowing * *steps * self->wavenumber * self->wavenumber * self->diffusion[a];
        for (gsize b = 0; b < n; b++)
          row[k * n + b] -= *flowing * couplings[(k * n + a) * n * self->n_blocks + b];
        if (self->is_plain)
          row[m * n + a] = zero - self->left[k][0];
        else
          row[m * n + k * n + a] = zero + 1;
      }
}

/* Keeps the couplings of one interval for the march. A delay shorter than the step reaches its own nodes too. */
static void
add_terms (BwMonodromy *self, guint interval, const BwOctet *couplings, BwOctetShape shape, BwOctet *matrix)
{
  const gsize n = self->n, m = self->basis.degree, width = n * self->n_blocks, lane = interval % BW_OCTET;

  for (gsize i = 0; i < m * n * width; i++)
    self->couplings[interval * m * n * width + i] = couplings[i][lane];
  for (gsize k = 0; k < m; k++)
    for (gsize block = self->is_jump[interval] ? 0 : 1; block < self->n_blocks; block++)
      {
        const Term *term = &self->terms[(interval * m + k) * self->n_blocks + block];

        for (gsize row = k * n; row < (k + 1) * n && term->first == (self->n_history + interval) * m; row++)
          for (gsize j = 0; j < m * n; j++)
            matrix[row * shape.columns + j][lane] -=
                couplings[row * width + block * n + j % n][lane] * term->weights[j / n + 1];
      }
}

static gboolean
prepare_octet (BwMonodromy *self, guint first, BwOctetShape shape, BwOctet *couplings, BwOctet *matrix)
{
  const gsize count = MIN (BW_OCTET, self->n_intervals - first), width = shape.columns - shape.pivots;
  double *kept = (self->is_plain ? self->transfers : self->inverses) + first * width * width;
  BwOctet steps, flowing;

  for (gsize lane = 0; lane < BW_OCTET; lane++)
    {
      steps[lane] = self->steps[first + MIN (lane, count - 1)];
      flowing[lane] = !self->is_jump[first + MIN (lane, count - 1)];
    }
  set_couplings (self, first, &steps, couplings);
  set_equations (self, shape, &steps, &flowing, couplings, matrix);
  for (guint lane = 0; lane < count && !self->is_plain; lane++)
    add_terms (self, first + lane, couplings, shape, matrix);
  bw_octet_eliminate (shape, matrix, NULL);
  bw_octet_solve_columns (shape, matrix, width);
  for (gsize lane = 0; lane < count; lane++)
    for (gsize i = 0; i < width; i++)
      for (gsize j = 0; j < width; j++)
        kept[(lane * width + i) * width + j] =
            matrix[(shape.rows - width + i) * shape.columns + shape.pivots + j][lane];
  return bw_all_finite (kept, count * width * width);
}

gboolean
bw_monodromy_prepare (BwMonodromy *self, double wavenumber, BwMonodromyKind kind, const BwJob *job)
{
  const guint size = self->n * self->basis.degree;
  const BwOctetShape shape = {
    .rows = size, .columns = size + (self->is_plain ? self->n : size), .candidates = size, .pivots = size
  };
  const gboolean is_ready =
      wavenumber == self->wavenumber && (kind == BW_MONODROMY_MAJORANT) == (self->kind == BW_MONODROMY_MAJORANT);
  gboolean solved = TRUE;

  self->kind = kind;
  if (is_ready)
    return TRUE;

  BwOctet *couplings = bw_octet_new ((gsize) size * self->n * self->n_blocks);
  BwOctet *matrix = bw_octet_new ((gsize) shape.rows * shape.columns);

  self->wavenumber = wavenumber;
  for (guint first = 0; solved && first < self->n_intervals; first += BW_OCTET)
    solved = prepare_octet (self, first, shape, couplings, matrix) && !bw_job_is_cancelled (job);
  if (!solved)
    self->wavenumber = NAN;
  g_aligned_free (couplings);
  g_aligned_free (matrix);
  return solved;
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

static void
apply_plain (const BwMonodromy *self, const double *in, double *out)
{
  const gsize n = self->n;
  const double *row = self->transfers;
  double *v = self->work, *next = v + n;

  for (gsize a = 0; a < n; a++)
    v[a] = in[a] * self->depths[a];
  project (self, self->n_intervals - 1, v);
  for (guint i = 0; i < self->n_intervals; i++)
    {
      double *before = v;

      for (gsize a = 0; a < n; a++, row += n)
        {
          double sum = 0;

          for (gsize b = 0; b < n; b++)
            sum += row[b] * v[b];
          next[a] = fabs (sum) < FLUSHED ? 0 : sum;
        }
      v = next;
      next = before;
      project (self, i, v);
    }
  for (gsize a = 0; a < n; a++)
    out[a] = v[a] / self->depths[a];
}

void
bw_monodromy_apply (BwMonodromy *self, const double *in, double *out)
{
  gsize size = bw_monodromy_size (self), stride = (gsize) self->n * self->basis.degree;

  if (self->is_plain)
    {
      apply_plain (self, in, out);
      return;
    }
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
