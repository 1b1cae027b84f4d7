/* Chooses ranges, which an .ode file lacks. A state's must hold the equilibria that matter, so it covers a rough
 * trial run, the file's plot window, and the zeros of the state's own rate. The work is counted, not timed, so
 * that the same file always gives the same model. */
#include "xppaut/bw-ode.h"

#include "xppaut/bw-probe.h"

#include <math.h>
#include <string.h>

#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
#define RUN_WORK 3000 /* leaves a fuzzer's time for the parser */
#else
#define RUN_WORK 3000000
#endif
#define SCAN_WORK (RUN_WORK / 2)
#define MAX_STEPS 20000
#define MAX_ZEROS 4 /* more than these, and the rate is periodic */
#define HUGE_STATE 1e12

typedef struct
{
  BwProbe probe;
  guint n;
  double *delays;
  GArray *times, *states; /* the run so far */
  BwOdeRange *seen;
} Trial;

/* The next of 1, 2, 5, 10, … */
static double
round_up (double value)
{
  double clamped = CLAMP (value, 1e-300, 1e300);
  int power = (int) floor (log10 (clamped));
  double leading = clamped / pow (10, power) * (1 - 1e-12);
  char text[16];
  g_snprintf (text, sizeof text, "%de%d", leading <= 1 ? 1 : leading <= 2 ? 2 : leading <= 5 ? 5 : 10, power);
  return g_ascii_strtod (text, NULL);
}

static void
include (BwOdeRange *range, double value)
{
  range->lo = fmin (range->lo, value);
  range->hi = fmax (range->hi, value);
}

static const double *
stored_state (const Trial *trial, double t)
{
  guint lo = 0, hi = trial->times->len;
  while (hi - lo > 1)
    {
      guint middle = (lo + hi) / 2;
      *(g_array_index (trial->times, double, middle) <= t ? &lo : &hi) = middle;
    }
  return &g_array_index (trial->states, double, lo * trial->n);
}

static void
rates (Trial *trial, double t, const double *state, double *out)
{
  const BwModel *model = trial->probe.model;
  for (guint j = 0; j <= model->n_delays; j++)
    memcpy (trial->probe.arguments + j * trial->n, j == 0 ? state : stored_state (trial, t - trial->delays[j - 1]),
            trial->n * sizeof (double));
  bw_probe_run (&trial->probe, t);
  for (guint i = 0; i < trial->n; i++)
    out[i] = trial->probe.values[model->states[i].rate];
}

static gboolean
record (Trial *trial, double t, const double *state)
{
  for (guint i = 0; i < trial->n; i++)
    if (!(fabs (state[i]) < HUGE_STATE) && trial->times->len > 0)
      return FALSE;
  g_array_append_val (trial->times, t);
  g_array_append_vals (trial->states, state, trial->n);
  return TRUE;
}

/* Heun's step into @next. Returns its difference from Euler's, in units of one part in a thousand. */
static double
heun_step (Trial *trial, double t, double step, const double *state, double *next)
{
  g_autofree double *slopes = g_new (double, 2 * trial->n);
  double error = 0;
  rates (trial, t, state, slopes);
  for (guint i = 0; i < trial->n; i++)
    next[i] = state[i] + step * slopes[i];
  rates (trial, t + step, next, slopes + trial->n);
  for (guint i = 0; i < trial->n; i++)
    {
      double change = step * (slopes[trial->n + i] - slopes[i]) / 2;
      next[i] += change;
      error = isfinite (next[i]) ? fmax (error, fabs (change) / (1e-6 + 1e-3 * fabs (next[i]))) : INFINITY;
    }
  return error;
}

static void
run (Trial *trial, double duration)
{
  g_autofree double *next = g_new (double, trial->n);
  gboolean is_map = trial->probe.model->is_map, bounded = TRUE;
  double t = 0, step = is_map ? 1 : duration / 1000;
  for (guint i = 0; bounded && i < MAX_STEPS && t < duration && trial->probe.work < RUN_WORK; i++)
    {
      double error = 0;
      if (is_map)
        rates (trial, t, stored_state (trial, t), next);
      else
        error = heun_step (trial, t, step, stored_state (trial, t), next);
      if (error <= 1)
        bounded = record (trial, t += step, next);
      if (!is_map)
        step = fmin (duration / 200, step * fmin (fmax (0.8 / sqrt (error), 0.2), 3));
    }
  /* A solution on its way to infinity says little about where equilibria lie. */
  guint count = bounded && step > 1e-12 * duration ? trial->times->len : 1;
  for (guint k = 0; k < count * trial->n; k++)
    include (&trial->seen[k % trial->n], g_array_index (trial->states, double, k));
}

/* How fast one state changes at @value, now and in the past, with the others at @sign times their starting values.
 */
static double
own_rate (Trial *trial, guint state, double value, double sign)
{
  const BwModel *model = trial->probe.model;
  for (guint k = 0; k < (1 + model->n_delays) * trial->n; k++)
    trial->probe.arguments[k] =
        k % trial->n == state ? value : sign * g_array_index (trial->states, double, k % trial->n);
  bw_probe_run (&trial->probe, 0);
  return trial->probe.values[model->states[state].rate] - (model->is_map ? value : 0);
}

/* The farthest zero of the state's own rate on one side, or 0. */
static double
farthest_zero (Trial *trial, guint state, double side)
{
  double farthest = 0, before = NAN;
  guint zeros = 0;
  for (int k = -60; k <= 90 && trial->probe.work < SCAN_WORK; k++)
    {
      double value = side * pow (10, k / 10.0 + 0.013), rate = own_rate (trial, state, value, 1);
      if (rate * before < 0)
        {
          farthest = value;
          zeros++;
        }
      before = rate;
    }
  return zeros <= MAX_ZEROS ? farthest : 0;
}

/* A density: never negative in the run, unable to cross zero whatever the sign of the other states, and with no
 * attracting value below zero. */
static gboolean
is_density (Trial *trial, guint state)
{
  if (trial->seen[state].lo < 0 || trial->seen[state].hi == 0 || trial->probe.work >= SCAN_WORK)
    return FALSE;
  double below = farthest_zero (trial, state, -1);
  return own_rate (trial, state, 0, 1) >= 0 && own_rate (trial, state, 0, -1) >= 0
         && (below == 0 || own_rate (trial, state, 2 * below, 1) < 0);
}

static void
include_window (const BwOde *ode, const BwOdeEntry *state, BwOdeRange *range)
{
  static const char *const axes[][3] = { { "xp", "xlo", "xhi" }, { "yp", "ylo", "yhi" } };
  for (guint a = 0; a < G_N_ELEMENTS (axes); a++)
    {
      const char *name = g_hash_table_lookup (ode->options, axes[a][0]);
      for (guint edge = 1; name && bw_ode_find (ode, name) == state && edge <= 2; edge++)
        include (range, bw_ode_option (ode, axes[a][edge], 0));
    }
}

static BwOdeRange
state_range (const BwOde *ode, Trial *trial, guint state)
{
  gboolean positive = is_density (trial, state);
  BwOdeRange range = { 2 * trial->seen[state].lo, 2 * trial->seen[state].hi };
  include (&range, 1.2 * farthest_zero (trial, state, 1));
  if (!positive)
    include (&range, 1.2 * farthest_zero (trial, state, -1));
  include_window (ode, ode->states->pdata[state], &range);
  double size = positive ? range.hi : fmax (range.hi, -range.lo);
  size = round_up (size == 0 ? 10 : fmax (size, 2));
  return (BwOdeRange){ positive ? 0 : -size, size };
}

static BwOdeRange
parameter_range (const BwOde *ode, const BwModel *model, guint parameter)
{
  double value = model->parameters[parameter].value, size = value == 0 ? 1 : round_up (2 * fabs (value));
  BwOdeRange range = { value > 0 ? 0 : -size, size };
  /* AUTO's limits are for the first parameter. */
  BwOdeRange given = { bw_ode_option (ode, "parmin", 0), bw_ode_option (ode, "parmax", NAN) };
  if (parameter == 0 && given.lo < given.hi && given.lo <= value && value <= given.hi)
    return given;
  for (guint j = 0; value == 0 && j < model->n_delays; j++)
    if (bw_model_depends_on (model, model->delays[j], parameter))
      range.lo = 0;
  return range;
}

void
bw_ode_choose_ranges (BwOde *ode, const BwModel *model)
{
  g_autofree double *parameters = bw_model_default_parameters (model);
  g_autofree double *delays = g_new (double, model->n_delays + 1);
  g_autofree double *start = g_new (double, model->n_states);
  g_autofree BwOdeRange *seen = g_new (BwOdeRange, model->n_states);
  g_autoptr (GArray) times = g_array_new (FALSE, FALSE, sizeof (double));
  g_autoptr (GArray) states = g_array_new (FALSE, FALSE, sizeof (double));
  Trial trial = { .n = model->n_states, .delays = delays, .times = times, .states = states, .seen = seen };

  bw_probe_init (&trial.probe, model, parameters);
  bw_probe_run (&trial.probe, 0);
  for (guint j = 0; j < model->n_delays; j++)
    delays[j] = trial.probe.values[model->delays[j]];
  for (guint i = 0; i < model->n_states; i++)
    {
      start[i] = trial.probe.values[model->states[i].initial];
      seen[i].lo = seen[i].hi = isfinite (start[i]) ? start[i] : 0;
    }
  record (&trial, 0, start);
  run (&trial, fabs (bw_ode_option (ode, "total", 20)));
  trial.probe.work = 0;
  for (guint i = 0; i < ode->states->len; i++)
    ((BwOdeEntry *) ode->states->pdata[i])->range = state_range (ode, &trial, i);
  for (guint p = 0; p < model->n_parameters; p++)
    bw_ode_find_alias (ode, model->parameters[p].name)->range = parameter_range (ode, model, p);
  bw_probe_clear (&trial.probe);
}
