#include "numerics/steady/bw-equilibria.h"

#include "kernel/bw-sizes.h"
#include "numerics/steady/bw-normal-form.h"
#include "numerics/steady/bw-search.h"

#include <glib/gi18n.h>
#include <math.h>

/* The sign of a rate is read this far from an equilibrium, as a share of the state: past the blur of a multiple
 * root. A state counts as no less than SIDE_FLOOR of its size. */
#define SIDE_STEP 1e-4
#define SIDE_FLOOR 1e-3

#define MOST_SURFACES 5 /* whose sets are searched */
#define SAME_STATE 1e-9 /* two simple roots that agree this well are one */

static gboolean
oscillates (const BwSpectrum *spectrum, guint index)
{
  return cimag (g_array_index (spectrum->roots, BwRoot, index).value) != 0;
}

/* With one critical root or pair and no unstable one, the normal form decides. */
static void
classify_critical (BwEquilibrium *point, BwSystem *system, BwLinear *linear)
{
  const BwRoot *root = &g_array_index (point->spectrum->roots, BwRoot, 0);
  point->type = BW_EQUILIBRIUM_NON_HYPERBOLIC;
  if (point->spectrum->n_critical != 1U + oscillates (point->spectrum, 0))
    return;

  double complex value = linear->dynamics->nearest_critical (root->value);
  BwNormalForm form = bw_normal_form_compute (system, linear, root->mode, value);
  if (fabs (form.quadratic) > 0)
    point->type = BW_EQUILIBRIUM_HALF_STABLE;
  point->stable = form.criticality == BW_CRITICALITY_SUPERCRITICAL;
}

/* With one state, the sign of the rate on each side decides what the derivative does not. */
static void
classify_by_signs (BwEquilibrium *point, BwSystem *system)
{
  g_autofree double *size = bw_system_find_sizes (system);
  g_autofree double *work = bw_residual_new_work (system);
  double rates[2];
  for (int side = 0; side < 2; side++)
    {
      double u =
          point->state[0] + (side ? SIDE_STEP : -SIDE_STEP) * (fabs (point->state[0]) + SIDE_FLOOR * size[0]);
      bw_equilibrium_residual (system, &u, &rates[side], NULL, work);
    }

  int inward = (rates[0] > 0) + (rates[1] < 0), outward = (rates[0] < 0) + (rates[1] > 0);
  if (inward + outward == 0 || rates[0] == 0 || rates[1] == 0)
    return;
  point->stable = outward == 0;
  point->type = inward == outward ? BW_EQUILIBRIUM_HALF_STABLE
                : point->stable   ? BW_EQUILIBRIUM_NON_HYPERBOLIC
                                  : BW_EQUILIBRIUM_UNSTABLE;
}

/* A spiral is one whose slowest approach, or slowest departure, turns. */
static BwEquilibriumType
hyperbolic_type (const BwSpectrum *spectrum, const BwLinear *linear)
{
  guint unstable = spectrum->n_unstable;
  if (unstable == 0)
    return spectrum->roots->len > 0 && oscillates (spectrum, 0) ? BW_EQUILIBRIUM_SPIRAL_SINK : BW_EQUILIBRIUM_SINK;
  if (linear->longest > 0 || linear->space->has_domain)
    return oscillates (spectrum, 0) ? BW_EQUILIBRIUM_OSCILLATORY : BW_EQUILIBRIUM_UNSTABLE;
  if (spectrum->n_critical > 0)
    return BW_EQUILIBRIUM_NON_HYPERBOLIC;
  if (unstable == linear->n - linear->n_held)
    return oscillates (spectrum, unstable - 1) ? BW_EQUILIBRIUM_SPIRAL_SOURCE : BW_EQUILIBRIUM_SOURCE;
  return oscillates (spectrum, unstable - 1) || oscillates (spectrum, unstable) ? BW_EQUILIBRIUM_SADDLE_FOCUS
                                                                                : BW_EQUILIBRIUM_SADDLE;
}

typedef struct
{
  const BwSystem *system;
  const BwSearch *search;
  GPtrArray *points;
  guint n_roots;
} Judging;

static void
judge_point (guint index, const BwJob *job, gpointer data)
{
  const Judging *judging = data;
  const BwFound *found = g_ptr_array_index (judging->search->found, index);
  BwEquilibrium *point = g_ptr_array_index (judging->points, index);
  g_autoptr (BwSystem) system = bw_system_copy (judging->system);
  g_autoptr (BwLinear) linear = bw_linear_new (bw_system_get_model (system));
  gboolean on_line = linear->n == 1 && linear->m == 0 && !linear->space->has_domain;
  if (!bw_linear_update (linear, system, point->state))
    {
      if (on_line && bw_dynamics_is_continuous (linear->dynamics))
        classify_by_signs (point, system);
      return;
    }

  bw_spectrum_free (point->spectrum);
  point->spectrum = bw_spectrum_compute (linear, judging->n_roots, job);
  if (found->singular)
    bw_spectrum_pin_root (point->spectrum, linear);
  point->stable = point->spectrum->stability == BW_STABILITY_STABLE;
  if (found->continuum)
    point->type = BW_EQUILIBRIUM_NON_ISOLATED;
  else if (point->spectrum->stability == BW_STABILITY_CRITICAL)
    classify_critical (point, system, linear);
  else if (point->spectrum->stability != BW_STABILITY_UNKNOWN)
    point->type = hyperbolic_type (point->spectrum, linear);
  if (on_line && found->singular && !found->continuum)
    classify_by_signs (point, system);
}

static BwEquilibrium *
equilibrium_new (const BwFound *found, guint n)
{
  BwEquilibrium *point = g_new0 (BwEquilibrium, 1);
  point->state = g_memdup2 (found->state, n * sizeof (double));
  point->negative = found->negative;
  point->type = BW_EQUILIBRIUM_UNKNOWN;
  point->spectrum = g_new0 (BwSpectrum, 1);
  point->spectrum->stability = BW_STABILITY_UNKNOWN;
  point->spectrum->roots = g_array_new (FALSE, FALSE, sizeof (BwRoot));
  return point;
}

static void
equilibrium_free (gpointer data)
{
  BwEquilibrium *point = data;
  g_free (point->state);
  bw_spectrum_free (point->spectrum);
  g_free (point);
}

static BwEquilibria *
find_held (BwSystem *held, const gboolean *populations, guint n_roots, const BwJob *job)
{
  BwEquilibria *self = g_new0 (BwEquilibria, 1);
  g_autoptr (BwSearch) search = bw_search_run (held, populations, 0, job);
  self->status = search->status;
  self->n_starts = search->n_starts;
  self->narrowed = search->narrowed;
  self->undefined = g_ptr_array_ref (search->undefined);
  self->points = g_ptr_array_new_with_free_func (equilibrium_free);
  for (guint i = 0; i < search->found->len; i++)
    {
      const BwFound *found = g_ptr_array_index (search->found, i);
      g_ptr_array_add (self->points, equilibrium_new (found, bw_system_get_model (held)->n_states));
    }

  Judging judging = { .system = held, .search = search, .points = self->points, .n_roots = n_roots };
  bw_job_for_each (job, self->points->len, judge_point, &judging);
  if (bw_job_is_cancelled (job))
    self->status = BW_STATUS_CANCELLED;
  return self;
}

static gboolean
is_held_there (BwSystem *sliding, guint n_surfaces, const double *state)
{
  const BwModel *model = bw_system_get_model (sliding);
  g_autofree double *arguments = g_new (double, bw_system_n_arguments (sliding));
  g_autofree double *blocks = g_new (double, bw_model_formulas (model, BW_FORMULAS_SLIDING)->len);

  bw_system_repeat_state (sliding, state, arguments);
  bw_system_evaluate (sliding, BW_FORMULAS_SLIDING, arguments, blocks);
  for (gsize k = 0; k < n_surfaces; k++)
    if (!bw_sliding_attracts (blocks + k * bw_sliding_block (model)))
      return FALSE;
  return bw_sliding_are_independent (model, n_surfaces, blocks);
}

/* In its place in the order, and instead of a point that the switch's own value there makes an equilibrium. */
static void
insert_sliding (BwEquilibria *self, BwEquilibrium *point, guint n)
{
  guint place = 0;

  point->sliding = TRUE;
  for (guint k = self->points->len; k-- > 0;)
    {
      const double *other = ((const BwEquilibrium *) self->points->pdata[k])->state;
      guint i = 0;

      while (i < n && fabs (other[i] - point->state[i]) <= SAME_STATE * fabs (other[i]))
        i++;
      if (i == n)
        g_ptr_array_remove_index (self->points, k);
      else
        place += other[i] < point->state[i];
    }
  g_ptr_array_insert (self->points, (int) place, point);
}

/* The equilibria of the motion along each set of switches, where those attract. */
static void
add_sliding (BwEquilibria *self, BwSystem *held, const gboolean *populations, guint n_roots, const BwJob *job)
{
  const BwModel *model = bw_system_get_model (held);
  const guint count = model->space->has_domain ? 0 : bw_model_formulas (model, BW_FORMULAS_SURFACES)->len;

  self->unsought = count > MOST_SURFACES;
  for (guint members = 1; !self->unsought && members < 1u << count && !bw_job_is_cancelled (job); members++)
    {
      BwSurfaceSet set = { 0 };

      for (guint k = 0; k < count && __builtin_popcount (members) <= BW_MAX_SLIDING; k++)
        if ((members >> k & 1) != 0 && bw_sliding_is_possible (model, k))
          set.surfaces[set.count++] = k;
      if ((int) set.count != __builtin_popcount (members) || set.count > model->n_states - model->n_held)
        continue;

      g_autoptr (BwSystem) sliding =
          bw_system_copy_onto (held, bw_kernel_get_sliding (bw_system_get_kernel (held), &set));

      bw_totals_set_pull (sliding, model->n_held > 0 ? bw_totals_get_pull (held) : bw_totals_choose_pull (held));

      g_autoptr (BwEquilibria) found = find_held (sliding, populations, n_roots, job);

      for (guint k = found->points->len; k-- > 0;)
        if (is_held_there (sliding, set.count, ((const BwEquilibrium *) found->points->pdata[k])->state))
          insert_sliding (self, g_ptr_array_steal_index (found->points, k), model->n_states);
    }
}

BwEquilibria *
bw_equilibria_find (BwSystem *system, guint n_roots, const BwJob *job)
{
  GArray *totals;
  g_autoptr (BwSystem) held = bw_totals_hold (system, NULL, 0, &totals);
  g_autofree gboolean *populations = bw_system_find_populations (system, NULL, 0);
  BwEquilibria *self = find_held (held, populations, n_roots, job);

  self->totals = totals;
  add_sliding (self, held, populations, n_roots, job);
  return self;
}

void
bw_equilibria_free (BwEquilibria *self)
{
  if (!self)
    return;
  g_ptr_array_unref (self->points);
  g_ptr_array_unref (self->undefined);
  g_clear_pointer (&self->totals, g_array_unref);
  g_free (self);
}

static double
scaled_distance (guint n_states, const double *equilibrium, const double *state, const double *sizes)
{
  double sum = 0;
  for (guint i = 0; i < n_states; i++)
    sum += sizes[i] > 0 ? pow ((equilibrium[i] - state[i]) / sizes[i], 2) : 0;
  return sqrt (sum) * bw_equilibria_handicap (n_states, equilibrium);
}

const BwEquilibrium *
bw_equilibria_nearest (const BwEquilibria *self, guint n_states, const double *state)
{
  g_autofree double *sizes = g_new (double, n_states);
  for (guint i = 0; i < n_states; i++)
    {
      sizes[i] = fabs (state[i]);
      for (guint k = 0; k < self->points->len && state[i] == 0; k++)
        sizes[i] = fmax (sizes[i], fabs (((BwEquilibrium *) g_ptr_array_index (self->points, k))->state[i]));
    }

  const BwEquilibrium *nearest = NULL;
  double least = INFINITY;
  for (guint k = 0; k < self->points->len; k++)
    {
      const BwEquilibrium *point = g_ptr_array_index (self->points, k);
      double distance = scaled_distance (n_states, point->state, state, sizes);
      if (!nearest || (point->negative == nearest->negative ? distance < least : nearest->negative))
        {
          nearest = point;
          least = distance;
        }
    }
  return nearest;
}

static const struct
{
  const char *name, *words;
} types[] = {
  [BW_EQUILIBRIUM_SINK] = { "sink", N_ ("sink") },
  [BW_EQUILIBRIUM_SPIRAL_SINK] = { "spiral-sink", N_ ("spiral sink") },
  [BW_EQUILIBRIUM_SOURCE] = { "source", N_ ("source") },
  [BW_EQUILIBRIUM_SPIRAL_SOURCE] = { "spiral-source", N_ ("spiral source") },
  [BW_EQUILIBRIUM_SADDLE] = { "saddle", N_ ("saddle") },
  [BW_EQUILIBRIUM_SADDLE_FOCUS] = { "saddle-focus", N_ ("saddle-focus") },
  [BW_EQUILIBRIUM_UNSTABLE] = { "unstable", N_ ("unstable node") },
  [BW_EQUILIBRIUM_OSCILLATORY] = { "unstable-spiral", N_ ("unstable spiral") },
  [BW_EQUILIBRIUM_HALF_STABLE] = { "half-stable", N_ ("half-stable") },
  [BW_EQUILIBRIUM_NON_HYPERBOLIC] = { "non-hyperbolic", N_ ("non-hyperbolic") },
  [BW_EQUILIBRIUM_NON_ISOLATED] = { "non-isolated", N_ ("not isolated") },
  [BW_EQUILIBRIUM_UNKNOWN] = { "unknown", N_ ("stability unknown") },
};

const char *
bw_equilibrium_type_name (BwEquilibriumType type)
{
  return types[type].name;
}

const char *
bw_equilibrium_type_describe (BwEquilibriumType type)
{
  return _ (types[type].words);
}
