#include "numerics/cycles/bw-floquet.h"

#include "kernel/bw-totals.h"
#include "numerics/algebra/bw-arnoldi.h"
#include "numerics/cycles/bw-monodromy.h"

#include <float.h>
#include <math.h>
#include <string.h>

#define GOOD_ERROR 1e-4  /* a larger one asks for a finer mesh */
#define USABLE_ERROR 0.1 /* with a larger one, a small multiplier proves nothing */
#define GOOD_FORCED_ERROR 1e-7
#define FAR_INSIDE 0.5
#define NEAR_ONE 0.9 /* leaves out the many that are near 0 */
#define MAX_REFINEMENT 4

/* With transport one mode's majorant does not bound the next. It is then tried at so many wavenumbers, each this
 * much above the last. By the end diffusion has grown a thousandfold. */
#define MAJORANT_WAVES 10
#define MAJORANT_SPACING 1.5

#define THOROUGH_STEPS 50
#define PAIR_ERROR 1e-6 /* that is assumed of two multipliers near 1, where the trivial one cannot show it */

/* In log |μ|: the error of an orbit from Newton's method, and what is assumed where no error is known. */
#define LEAST_MARGIN 1e-8
#define BLIND_MARGIN 0.05

typedef struct
{
  BwSystem *system;
  const BwCycle *cycle;
  BwFloquetOptions *options;
  const BwJob *job;
  BwMonodromy *monodromy;
  BwWaves *waves; /* in a model with transport, once a higher mode is looked at */
  GArray *values; /* of the latest mode */
  BwFloquet *result;
  gboolean is_in_space; /* the monodromy has no pull */
  gboolean exact;       /* the multipliers of mode 0 come from a formula */
} Work;

static void
apply (gpointer data, const double *in, double *out)
{
  bw_monodromy_apply (data, in, out);
}

static double complex *
value_at (const Work *work, guint index)
{
  return &g_array_index (work->values, double complex, index);
}

static gboolean
solve (Work *work, guint mode, BwMonodromyKind kind)
{
  if (work->options->thorough)
    work->options->steps[mode] = THOROUGH_STEPS;

  g_array_set_size (work->values, 0);
  if (work->monodromy == NULL
      || !bw_monodromy_prepare (work->monodromy, bw_system_wavenumber (work->system, mode), kind, work->job))
    return FALSE;

  gboolean solved =
      bw_arnoldi_eigenvalues (apply, work->monodromy, bw_monodromy_size (work->monodromy), !work->options->thorough,
                              &work->options->steps[mode], work->values, work->job);
  gsize steps = work->options->steps[mode], marches = steps + (bw_monodromy_has_memory (work->monodromy) ? 20 : 4);

  work->result->work +=
      steps * steps * steps / 200 + marches * work->cycle->n_nodes * work->result->refinement / 100;
  return solved;
}

/* Without delays the trivial multiplier is split off interval by interval, so that it stays apart from the others
 * at a fold, and survives the stretching along a canard. */
static gboolean
solve_split (Work *work)
{
  if (!solve (work, 0, BW_MONODROMY_ALONG))
    return FALSE;
  work->result->trivial = creal (*value_at (work, 0));
  work->result->error = fabs (work->result->trivial - 1);
  if (work->cycle->n_states == 2)
    {
      /* Liouville's formula, which no stiffness upsets. */
      *value_at (work, 0) = exp (fmin (bw_monodromy_divergence (work->monodromy), 700));
      work->exact = TRUE;
    }
  else if (!solve (work, 0, BW_MONODROMY_ACROSS))
    return FALSE;
  g_array_set_size (work->values, work->values->len - 1);
  return TRUE;
}

static guint
nearest_to (const Work *work, double target)
{
  guint best = 0;

  for (guint i = 1; i < work->values->len; i++)
    if (cabs (*value_at (work, i) - target) < cabs (*value_at (work, best) - target))
      best = i;
  return best;
}

/* Near a fold two multipliers are close to 1, and an error ε moves each by √ε. Their product keeps its accuracy,
 * and so stands for the one that is not trivial. */
static gboolean
remove_trivial (Work *work)
{
  if (work->values->len == 0)
    return FALSE;

  guint index = nearest_to (work, 1);
  double complex first = *value_at (work, index);

  work->result->trivial = creal (first);
  work->result->error = cabs (first - 1);
  g_array_remove_index (work->values, index);
  if (work->values->len > 0)
    {
      double complex *second = value_at (work, nearest_to (work, 1));

      if (cabs (*second - 1) < 0.05 && cimag (first) == -cimag (*second))
        {
          /* The sum is as accurate as the product, and the two disagree by this much. */
          work->result->error = fmax (cabs ((first - 1) * (*second - 1)), fmin (work->result->error, PAIR_ERROR));
          *second = creal (first * *second);
        }
    }
  return TRUE;
}

/* Each total that is held adds a multiplier that is not the model's. With memory it may be too small to be listed.
 */
static void
remove_pulls (Work *work)
{
  const double pull = bw_totals_get_pull (work->system);
  const double added = work->cycle->is_map ? 0 : exp (-pull * bw_cycle_period (work->cycle));

  for (guint k = 0; k < bw_system_get_model (work->system)->n_held && work->values->len > 0; k++)
    {
      const guint index = nearest_to (work, added);

      if (!bw_monodromy_has_memory (work->monodromy) || cabs (*value_at (work, index) - added) < GOOD_ERROR)
        g_array_remove_index (work->values, index);
    }
}

static gboolean
solve_uniform (Work *work, guint refinement)
{
  BwFloquet *result = work->result;
  gboolean solved;

  bw_monodromy_free (work->monodromy);
  work->monodromy = bw_monodromy_new (work->system, work->cycle, refinement, NULL);
  result->refinement = refinement;
  result->error = 0;
  result->trivial = NAN;
  if (work->cycle->is_map || bw_cycle_is_forced (work->cycle))
    solved = solve (work, 0, BW_MONODROMY_PLAIN);
  else if (work->monodromy != NULL && !bw_monodromy_has_memory (work->monodromy))
    solved = solve_split (work);
  else
    {
      solved = solve (work, 0, BW_MONODROMY_PLAIN);
      if (solved && !remove_trivial (work))
        result->error = INFINITY;
    }

  if (solved)
    remove_pulls (work);
  else
    result->error = NAN;

  /* Rounding errors in a huge multiplier swamp the others. */
  if (work->values->len > 1 && !isnan (result->error))
    result->error = fmax (result->error, 4 * DBL_EPSILON * cabs (*value_at (work, 0)));
  return solved;
}

/* Where a fast decay is followed by growth, as along a canard, too little damping makes a false instability, and
 * the trivial multiplier does not show it. A finer mesh damps more, so the multiplier then changes with it. */
static gboolean
confirm_growth (Work *work)
{
  double before = cabs (*value_at (work, 0));

  if (!solve_uniform (work, 2 * work->result->refinement) || work->values->len == 0)
    return FALSE;
  work->result->error =
      fmax (work->result->error, expm1 (fmin (5 * fabs (log (cabs (*value_at (work, 0)) / before)), 700)));
  return TRUE;
}

/* A forced orbit has no trivial multiplier to show the error. That is the change from one mesh to the next, in the
 * multipliers that are not far inside the circle. */
static gboolean
solve_forced (Work *work)
{
  gboolean solved = solve_uniform (work, 1);

  while (solved && work->result->refinement < MAX_REFINEMENT
         && (work->result->refinement == 1 || work->result->error > GOOD_FORCED_ERROR))
    {
      g_autoptr (GArray) coarse = g_array_copy (work->values);

      solved = solve_uniform (work, 2 * work->result->refinement);
      for (guint i = 0; solved && i < MIN (coarse->len, work->values->len); i++)
        {
          const double before = cabs (g_array_index (coarse, double complex, i)),
                       after = cabs (*value_at (work, i));

          if (fmax (before, after) > FAR_INSIDE)
            work->result->error = fmax (work->result->error, fabs (after - before) / fmax (after, 1));
        }
    }

  /* A rate that jumps with a state shears the tangents, which the march leaves out. */
  if (bw_model_formulas (bw_system_get_model (work->system), BW_FORMULAS_SURFACES)->len > 0)
    {
      work->result->error = NAN;
      g_array_set_size (work->values, 0);
    }
  return solved;
}

static gboolean
solve_refining (Work *work)
{
  guint fixed = work->options->refinement;

  if (fixed == 0 && bw_cycle_is_forced (work->cycle))
    return solve_forced (work);

  gboolean solved = solve_uniform (work, MAX (fixed, 1));
  double before = INFINITY;

  /* Where the error does not fall it is the orbit's own, and a finer mesh here cannot help. */
  while (fixed == 0 && solved && !work->cycle->is_map && work->result->error > GOOD_ERROR
         && work->result->error <= before / 4 && work->result->refinement < MAX_REFINEMENT
         && !bw_job_is_cancelled (work->job))
    {
      before = work->result->error;
      solved = solve_uniform (work, 2 * work->result->refinement);
    }
  if (fixed == 0 && solved && !work->exact && bw_monodromy_is_stiff (work->monodromy) && work->values->len > 0
      && cabs (*value_at (work, 0)) > 1)
    return confirm_growth (work);
  return solved;
}

/* The majorant is a positive operator, so the norm of a power of it is that of the power applied to 1. */
static gboolean
is_majorant_stable (Work *work, double wavenumber)
{
  if (work->monodromy == NULL)
    return FALSE;

  guint size = bw_monodromy_size (work->monodromy);
  g_autofree double *v = g_new (double, size);

  if (!bw_monodromy_prepare (work->monodromy, wavenumber, BW_MONODROMY_MAJORANT, work->job))
    return FALSE;
  for (guint i = 0; i < size; i++)
    v[i] = 1;
  for (guint power = 0; power < 12; power++)
    {
      gboolean shrunk = TRUE;

      bw_monodromy_apply (work->monodromy, v, v);
      for (guint i = 0; i < size; i++)
        {
          v[i] = fabs (v[i]);
          shrunk = shrunk && v[i] < 0.97;
        }
      if (shrunk)
        return TRUE;
    }
  return FALSE;
}

/* Keeps the latest mode's multipliers, and tells whether any is unstable. */
static gboolean
record (Work *work, guint mode)
{
  BwFloquet *result = work->result;
  guint copies = bw_system_get_model (work->system)->space->multiplicity (mode);
  guint before = result->n_unstable;

  for (guint i = 0; i < work->values->len; i++)
    {
      BwRoot root = { *value_at (work, i), mode };
      double growth = log (cabs (root.value));

      g_array_append_val (result->multipliers, root);
      if (growth > bw_floquet_margin (result))
        result->n_unstable += copies;
      else if (growth > -bw_floquet_margin (result))
        result->stability = BW_STABILITY_CRITICAL;
    }
  return result->n_unstable > before;
}

/* A mode above 0 changes no total, so it is judged without the pull. Without transport, one operator serves all
 * modes. @envelope is as in BwWaves. */
static void
linearise_in_space (Work *work, double wavenumber, int envelope)
{
  const double pull = bw_totals_get_pull (work->system);

  if (work->waves == NULL && bw_system_get_model (work->system)->has_transport)
    work->waves = bw_waves_new (work->system);
  if (work->waves != NULL)
    work->waves->envelope = envelope;
  else if (work->monodromy != NULL && (pull == 0 || work->is_in_space))
    return;

  const BwCycleTransport transport = { .waves = work->waves, .wavenumber = wavenumber };

  bw_monodromy_free (work->monodromy);
  bw_totals_set_pull (work->system, 0);
  work->monodromy = bw_monodromy_new (work->system, work->cycle, work->result->refinement,
                                      work->waves != NULL ? &transport : NULL);
  bw_totals_set_pull (work->system, pull);
  work->is_in_space = TRUE;
}

static gboolean
solve_in_space (Work *work, guint mode)
{
  linearise_in_space (work, bw_system_wavenumber (work->system, mode), 0);
  return solve (work, mode, BW_MONODROMY_PLAIN);
}

/* A kernel's factor is given each sign of its bound in turn. */
static gboolean
stable_from (Work *work, guint mode)
{
  const int n_tries = bw_system_get_model (work->system)->has_transport ? 2 * MAJORANT_WAVES : 1;

  for (int k = 0; k < n_tries; k++)
    {
      const int rung = k / 2;
      const double wavenumber = bw_system_wavenumber (work->system, mode) * pow (MAJORANT_SPACING, rung);

      if (k % 2 == 1 && !isfinite (bw_waves_least_reach (work->waves)))
        continue;
      linearise_in_space (work, wavenumber, k % 2 == 0 ? 1 : -1);
      if (!is_majorant_stable (work, wavenumber))
        return FALSE;
    }
  return TRUE;
}

static void
add_higher_modes (Work *work, gboolean unstable)
{
  BwFloquet *result = work->result;

  guint enough = work->options->thorough ? BW_MAX_UNSTABLE_ROOTS : BW_MANY_MULTIPLIERS;

  for (guint mode = 1; mode < BW_MAX_FLOQUET_MODES && result->n_unstable <= enough; mode++)
    {
      result->bounded = !unstable && stable_from (work, mode);
      if (result->bounded)
        return;

      gboolean solved = solve_in_space (work, mode);

      unstable = record (work, mode);
      if (!solved)
        return;
      result->n_modes = mode + 1;
    }
}

static void
judge (BwFloquet *result)
{
  gboolean resolved = result->bounded && result->error < USABLE_ERROR;

  result->complete = resolved && result->stability != BW_STABILITY_CRITICAL;
  if (result->n_unstable > 0)
    result->stability = BW_STABILITY_UNSTABLE;
  else if (!resolved)
    result->stability = BW_STABILITY_UNKNOWN;
}

BwFloquet *
bw_floquet_compute (BwSystem *system, const BwCycle *cycle, guint mode, BwFloquetOptions *options, const BwJob *job)
{
  g_autoptr (GArray) values = g_array_new (FALSE, FALSE, sizeof (double complex));
  BwFloquet *result = g_new (BwFloquet, 1);
  Work work = {
    .system = system, .cycle = cycle, .options = options, .job = job, .values = values, .result = result
  };
  guint first = mode == BW_ALL_MODES ? 0 : mode;
  gboolean solved, unstable;

  *result = (BwFloquet){
    .stability = BW_STABILITY_STABLE,
    .trivial = NAN,
    .refinement = MAX (options->refinement, 1),
    .multipliers = g_array_new (FALSE, FALSE, sizeof (BwRoot)),
  };
  if (first == 0)
    solved = solve_refining (&work);
  else
    solved = solve_in_space (&work, first);
  unstable = record (&work, first);
  result->n_modes = solved ? first + 1 : 0;
  if (solved && mode == BW_ALL_MODES && bw_system_get_model (system)->space->has_domain)
    add_higher_modes (&work, unstable);
  else
    result->bounded = solved;

  /* If the trivial multiplier is not near 1, a large one may be that very one, gone astray. */
  if (work.monodromy != NULL && bw_monodromy_has_memory (work.monodromy)
      && fabs (result->trivial - 1) >= USABLE_ERROR)
    result->n_unstable = 0;
  /* The rounding in a huge multiplier hides the others, but not that one. */
  if (bw_cycle_is_forced (cycle) && cabs (bw_floquet_get (result, 0, 0)) * sqrt (DBL_EPSILON) > 1)
    result->n_unstable = MAX (result->n_unstable, 1);
  judge (result);
  bw_monodromy_free (work.monodromy);
  bw_waves_free (work.waves);
  return result;
}

void
bw_floquet_free (BwFloquet *floquet)
{
  if (floquet == NULL)
    return;
  g_array_unref (floquet->multipliers);
  g_free (floquet);
}

double complex
bw_floquet_get (const BwFloquet *floquet, guint mode, guint rank)
{
  for (guint i = 0; i < floquet->multipliers->len; i++)
    {
      const BwRoot *root = &g_array_index (floquet->multipliers, BwRoot, i);

      if (root->mode == mode && rank-- == 0)
        return root->value;
    }
  return 0;
}

gboolean
bw_floquet_is_far_from_one (const BwFloquet *floquet)
{
  for (guint rank = 0; bw_floquet_get (floquet, 0, rank) != 0; rank++)
    if (cabs (bw_floquet_get (floquet, 0, rank) - 1) < NEAR_ONE)
      return FALSE;
  return floquet->error < GOOD_ERROR && floquet->n_modes > 0;
}

double
bw_floquet_margin (const BwFloquet *floquet)
{
  return isnan (floquet->error) ? BLIND_MARGIN : LEAST_MARGIN + 3 * log1p (floquet->error);
}
