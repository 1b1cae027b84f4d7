#include "numerics/space/bw-pattern.h"

#include "numerics/space/bw-field-roots.h"

#include <math.h>
#include <string.h>

#define COMPARED_PLACES 64
/* Two grids agree on a state far better than the first, and Newton's method leaves less than the second. */
#define SAME 2e-4
#define FLAT 1e-7
#define SMALL 1e-3 /* of a state's size */
#define CONVERGED 1e-10
#define TRACE (10 * CONVERGED)
#define MAX_ITERATIONS 45
#define LEVELS 8
/* A rough run's first step, over the time of the fastest reaction, and how each grows. */
#define FIRST_STEP 0.3
#define STEP_GROWTH 1.5

/* Sets a state that is within its error of zero to that. */
static void
drop_trace (double *values, gsize count, double size)
{
  for (gsize node = 0; node < count; node++)
    if (!(fabs (values[node]) < TRACE * size))
      return;
  memset (values, 0, count * sizeof *values);
}

BwPattern *
bw_pattern_new (const BwSteadyField *steady, const double *x)
{
  BwPattern *self = g_atomic_rc_box_new (BwPattern);
  const guint n = steady->habitat->n;

  *self = (BwPattern){ .value = x[steady->size],
                       .n = n,
                       .elements = steady->field->elements,
                       .y = g_new (double, steady->field->size),
                       .min = g_new (double, n),
                       .max = g_new (double, n),
                       .mean = g_new (double, n),
                       .is_constant = TRUE,
                       .stability = BW_STABILITY_UNKNOWN,
                       .roots = g_array_new (FALSE, FALSE, sizeof (double complex)) };
  bw_steady_field_expand (steady, x, self->y);
  for (gsize i = 0; i < n; i++)
    {
      double *values = self->y + i * self->elements.n_nodes;

      drop_trace (values, self->elements.n_nodes, steady->habitat->sizes[i]);

      const BwInterval extremes = bw_elements_extremes (&self->elements, values);

      self->min[i] = extremes.lo;
      self->max[i] = extremes.hi;
      self->mean[i] = bw_elements_mean (&self->elements, values);
      self->is_constant &=
          extremes.hi - extremes.lo <= FLAT * fmax (fabs (self->mean[i]), steady->habitat->sizes[i]);
    }
  return self;
}

BwPattern *
bw_pattern_ref (BwPattern *self)
{
  return g_atomic_rc_box_acquire (self);
}

static void
pattern_clear (gpointer data)
{
  BwPattern *self = data;

  g_free (self->y);
  g_free (self->min);
  g_free (self->max);
  g_free (self->mean);
  g_array_unref (self->roots);
}

void
bw_pattern_unref (BwPattern *self)
{
  g_atomic_rc_box_release_full (self, pattern_clear);
}

GPtrArray *
bw_pattern_list_new (void)
{
  return g_ptr_array_new_with_free_func ((GDestroyNotify) bw_pattern_unref);
}

void
bw_pattern_judge (BwPattern *self, const GArray *roots, gboolean is_complete, double tolerance)
{
  const double complex *values = &g_array_index (roots, double complex, 0);
  guint count = 0;

  while (count < roots->len && creal (values[count]) > tolerance)
    count++;
  self->n_unstable = count;
  self->is_crowded = count > 0 && !is_complete;
  self->stability = count > 0                                           ? BW_STABILITY_UNSTABLE
                    : !is_complete                                      ? BW_STABILITY_UNKNOWN
                    : roots->len > 0 && creal (values[0]) >= -tolerance ? BW_STABILITY_CRITICAL
                                                                        : BW_STABILITY_STABLE;
  count = MIN (roots->len, count + BW_KEPT_ROOTS);
  g_array_append_vals (self->roots, values, count + (count < roots->len && cimag (values[count - 1]) > 0));
}

/* A state is measured against its own peak, but against no less than the share @least of its size. */
static double
find_distance (const BwHabitat *habitat, const BwPattern *a, const BwPattern *b, double least)
{
  const BwModel *model = bw_system_get_model (habitat->system);
  const gboolean shifts = model->space->wraps && model->is_mirrored;
  double overall = fabs (a->value - b->value) / (habitat->sweep.hi - habitat->sweep.lo), direct = 0, mirrored = 0;

  for (gsize i = 0; i < a->n; i++)
    {
      const double unit = fmax (least * habitat->sizes[i], fmax (fabs (a->min[i]), fabs (a->max[i])));
      const double *first = a->y + i * a->elements.n_nodes, *second = b->y + i * b->elements.n_nodes;

      overall = fmax (overall, fmax (fmax (fabs (a->min[i] - b->min[i]), fabs (a->max[i] - b->max[i])),
                                     fabs (a->mean[i] - b->mean[i]))
                                   / unit);
      for (guint k = 0; k <= COMPARED_PLACES && !shifts; k++)
        {
          const double place = (double) k / COMPARED_PLACES, value = bw_elements_value (&a->elements, first, place);

          direct = fmax (direct, fabs (value - bw_elements_value (&b->elements, second, place)) / unit);
          mirrored = fmax (mirrored, fabs (value - bw_elements_value (&b->elements, second, 1 - place)) / unit);
        }
    }
  return fmax (overall, fmin (direct, mirrored));
}

double
bw_pattern_distance (const BwHabitat *habitat, const BwPattern *a, const BwPattern *b)
{
  return find_distance (habitat, a, b, 1);
}

gboolean
bw_pattern_is_listed (const BwHabitat *habitat, const GPtrArray *list, const BwPattern *pattern)
{
  for (guint k = 0; k < list->len; k++)
    {
      const BwPattern *other = list->pdata[k];

      if (other->value == pattern->value && find_distance (habitat, other, pattern, SMALL) < SAME)
        return TRUE;
    }
  return FALSE;
}

/* Linearised at a pattern, as those elements hold it. */
static BwSteadyField *
new_at (const BwHabitat *habitat, const BwPattern *pattern, guint n_elements)
{
  BwSteadyField *steady = bw_steady_field_new (habitat, n_elements, pattern->value);
  g_autofree double *x = g_new (double, steady->size + 1);

  bw_steady_field_import (steady, &pattern->elements, pattern->y, x);
  x[steady->size] = pattern->value;
  bw_steady_field_linearise (steady, x);
  return steady;
}

guint
bw_pattern_least_elements (const BwHabitat *habitat, const BwPattern *self)
{
  for (guint count = BW_LEAST_ELEMENTS; count > 0 && count < self->elements.count;
       count = bw_habitat_refine (habitat, count))
    {
      g_autoptr (BwSteadyField) steady = new_at (habitat, self, count);

      if (bw_steady_field_holds_state (steady))
        return count;
    }
  return self->elements.count;
}

void
bw_pattern_sharpen_roots (const BwHabitat *habitat, BwPattern *self, const BwJob *job)
{
  g_autoptr (BwSteadyField) steady = new_at (habitat, self, self->elements.count);
  g_autoptr (GArray) roots = g_array_new (FALSE, FALSE, sizeof (double complex));

  if (self->stability == BW_STABILITY_UNKNOWN || self->is_crowded
      || !bw_field_roots_sharp (steady, self->n_unstable + BW_KEPT_ROOTS, roots, job))
    return;
  g_array_set_size (self->roots, 0);
  bw_pattern_judge (self, roots, TRUE, bw_field_roots_tolerance (steady));
}

/* FALSE where the equations have no value without them, as when Newton's method has crept up to a pole. */
static gboolean
drop_traces (BwSteadyField *steady, double *x, double *spare)
{
  for (gsize i = 0; i < steady->habitat->n; i++)
    drop_trace (x + i * steady->n_own, steady->n_own, steady->habitat->sizes[i]);
  return bw_steady_field_residual (steady, x, spare);
}

/* Newton's method; or with @is_run backward Euler steps that grow into it, which lean towards stable states. */
static gboolean
converge (BwSteadyField *steady, double *x, gboolean is_run, const BwJob *job)
{
  g_autofree double *change = g_new (double, steady->size);

  bw_steady_field_linearise (steady, x);

  double shift = is_run ? steady->scale / FIRST_STEP : 0;

  for (guint k = 0; k < (is_run ? MAX_ITERATIONS : MAX_ITERATIONS / 3) && !bw_job_is_cancelled (job); k++)
    {
      double largest = 0;

      if (!bw_steady_field_residual (steady, x, change) || !bw_steady_field_factor (steady, x, shift, NULL)
          || !bw_steady_field_solve (steady, change))
        return FALSE;
      for (guint at = 0; at < steady->size; at++)
        largest = fmax (largest,
                        fabs (change[at])
                            / fmax (steady->units[at / steady->n_own], steady->habitat->sizes[at / steady->n_own]));
      for (guint at = 0; at < steady->size; at++)
        x[at] -= change[at] / fmax (1, largest);
      if (largest < CONVERGED && shift == 0)
        return drop_traces (steady, x, change);
      shift = largest < sqrt (CONVERGED) ? 0 : shift / STEP_GROWTH;
    }
  return FALSE;
}

BwPattern *
bw_pattern_solve_between (const BwHabitat *habitat, const BwPattern *a, const BwPattern *b, double share,
                          double value, const BwJob *job)
{
  g_autoptr (BwSteadyField) steady =
      bw_steady_field_new (habitat, MAX (a->elements.count, b->elements.count), value);
  g_autofree double *x = g_new (double, steady->size + 1), *other = g_new (double, steady->size);

  bw_steady_field_import (steady, &a->elements, a->y, x);
  bw_steady_field_import (steady, &b->elements, b->y, other);
  for (guint at = 0; at < steady->size; at++)
    x[at] += share * (other[at] - x[at]);
  x[steady->size] = value;
  return converge (steady, x, FALSE, job) && bw_steady_field_margin (steady, x) >= 0 ? bw_pattern_new (steady, x)
                                                                                     : NULL;
}

BwPattern *
bw_pattern_new_judged (const BwHabitat *habitat, const BwPattern *pattern, const BwJob *job)
{
  g_autoptr (GArray) roots = g_array_new (FALSE, FALSE, sizeof (double complex));

  for (guint count = pattern->elements.count;; count = bw_habitat_refine (habitat, count))
    {
      g_autoptr (BwSteadyField) steady = new_at (habitat, pattern, count);
      g_autoptr (BwPattern) judged = bw_pattern_new (steady, steady->linearised);

      if (bw_field_check (steady->field) != BW_FIELD_SOUND)
        return g_steal_pointer (&judged);

      const gboolean is_complete = bw_field_roots_dynamic (steady, roots, job),
                     is_resolved = bw_steady_field_is_resolved (steady);
      const double tolerance = bw_field_roots_tolerance (steady);
      const gboolean has_crowd =
          roots->len > BW_ROOT_CROWD && creal (g_array_index (roots, double complex, BW_ROOT_CROWD)) > tolerance;

      bw_pattern_judge (judged, roots, is_complete && is_resolved && !has_crowd, tolerance);
      if (is_resolved || has_crowd || !is_complete || bw_habitat_refine (habitat, count) == 0)
        return g_steal_pointer (&judged);
    }
}

/* Level 0 is zero or as near as the range allows, and the rest rise geometrically to its top. Every other one has
 * the states at unlike levels. */
static double
level_of (const BwHabitat *habitat, guint state, guint level)
{
  const BwInterval range = habitat->ranges[state];
  const double size = habitat->sizes[state], bottom = CLAMP (0, range.lo, range.hi);
  const double top = bw_system_get_model (habitat->system)->states[state].has_range ? range.hi : 30 * size;
  const guint rung = level % 2 == 0 ? level : (level + 3 * state) % LEVELS;

  if (rung == 0)
    return bottom;
  if (rung == LEVELS - 1 && range.lo < 0)
    return fmax (range.lo / 2, -3 * size);
  return bottom + (top - bottom) * pow (fmin (size / (top - bottom), 0.1) / 2, (rung - 1.0) / (LEVELS - 2)) * 0.8;
}

/* A plateau that falls to the ends at which a value is set. With @is_tilted it is higher on the left. */
static void
guess (BwSteadyField *steady, guint level, gboolean is_tilted)
{
  const BwField *field = steady->field;

  for (guint i = 0; i < steady->habitat->n; i++)
    for (guint node = 0; node < field->elements.n_nodes; node++)
      {
        const double place = bw_elements_place (&field->elements, node);
        const gboolean falls = field->model->states[i].ends[place > 0.5].kind == BW_BOUNDARY_VALUE;

        steady->y[i * field->elements.n_nodes + node] =
            level_of (steady->habitat, i, level) * (falls ? 1 - pow (2 * place - 1, 4) : 1)
            * (1 + (is_tilted ? 0.2 * cos ((field->model->space->wraps ? 2 : 1) * G_PI * place) : 0));
      }
}

/* On the coarsest grid that suits the reactions at the initial values, and then one finer. */
static BwSteadyField *
new_for_search (const BwHabitat *habitat, double value)
{
  g_autoptr (BwSteadyField) steady = bw_steady_field_new (habitat, BW_LEAST_ELEMENTS, value);
  g_autofree double *x = g_new (double, steady->size + 1);
  guint count = BW_LEAST_ELEMENTS;

  bw_steady_field_reduce (steady, steady->y, x);
  x[steady->size] = value;
  bw_steady_field_linearise (steady, x);
  while (!bw_steady_field_holds_waves (steady, count) && bw_habitat_refine (habitat, count) > 0)
    count = bw_habitat_refine (habitat, count);
  return bw_steady_field_new (habitat, MAX (count, bw_habitat_refine (habitat, count)), value);
}

/* Solves again on finer grids until it is resolved, so that it can be compared. NULL where it was the grid's own.
 */
static BwPattern *
sharpen (BwSteadyField *steady, const double *x, const BwJob *job)
{
  const BwHabitat *habitat = steady->habitat;
  g_autoptr (BwPattern) pattern = bw_pattern_new (steady, x);

  bw_steady_field_linearise (steady, x);
  for (gboolean is_resolved = bw_steady_field_holds_state (steady);
       !is_resolved && bw_habitat_refine (habitat, pattern->elements.count) > 0;)
    {
      g_autoptr (BwSteadyField) finer =
          bw_steady_field_new (habitat, bw_habitat_refine (habitat, pattern->elements.count), pattern->value);
      g_autofree double *sharper = g_new (double, finer->size + 1);

      bw_steady_field_import (finer, &pattern->elements, pattern->y, sharper);
      sharper[finer->size] = pattern->value;
      if (!converge (finer, sharper, FALSE, job))
        return NULL;
      bw_steady_field_linearise (finer, sharper);
      bw_pattern_unref (pattern);
      pattern = bw_pattern_new (finer, sharper);
      is_resolved = bw_steady_field_holds_state (finer);
    }
  return g_steal_pointer (&pattern);
}

/* From the field's vector. What it reaches goes to @rough, and if that is new and real to @found. */
static void
try_start (BwSteadyField *steady, double value, gboolean is_run, GPtrArray *rough, GPtrArray *found,
           const BwJob *job)
{
  g_autofree double *x = g_new (double, steady->size + 1);

  bw_steady_field_reduce (steady, steady->y, x);
  x[steady->size] = value;
  if (!converge (steady, x, is_run, job) || bw_steady_field_margin (steady, x) < 0)
    return;

  g_autoptr (BwPattern) pattern = bw_pattern_new (steady, x);

  if (bw_pattern_is_listed (steady->habitat, rough, pattern))
    return;
  g_ptr_array_add (rough, g_steal_pointer (&pattern));
  pattern = sharpen (steady, x, job);
  if (pattern != NULL && !bw_pattern_is_listed (steady->habitat, found, pattern))
    g_ptr_array_add (found, g_steal_pointer (&pattern));
}

/* Takes a @state out of the field's vector, and tells whether it then stays out. */
static gboolean
remove_state (BwSteadyField *steady, gsize state)
{
  const gsize n_nodes = steady->field->elements.n_nodes;
  g_autofree double *rate = g_new (double, steady->field->size);

  memset (steady->y + state * n_nodes, 0, n_nodes * sizeof (double));
  bw_field_rate (steady->field, 0, steady->y, NULL, 0, rate);
  for (gsize node = 0; node < n_nodes; node++)
    if (rate[state * n_nodes + node] != 0)
      return FALSE;
  return TRUE;
}

GPtrArray *
bw_pattern_search (const BwHabitat *habitat, double value, const BwJob *job)
{
  GPtrArray *found = bw_pattern_list_new ();
  g_autoptr (GPtrArray) rough = bw_pattern_list_new ();
  g_autoptr (BwSteadyField) steady = new_for_search (habitat, value);

  for (guint is_run = 0; is_run < 2; is_run++)
    {
      /* Runs from neighbouring levels mostly end alike. */
      for (guint level = is_run; level < LEVELS; level += is_run ? 3 : 1)
        {
          guess (steady, level, (gboolean) is_run);
          try_start (steady, value, (gboolean) is_run, rough, found, job);
        }
      bw_field_read_initial (steady->field, steady->y);
      try_start (steady, value, (gboolean) is_run, rough, found, job);
    }
  for (guint state = 0; state < habitat->n && habitat->n > 1; state++)
    {
      guess (steady, LEVELS / 2, FALSE);
      if (remove_state (steady, state))
        try_start (steady, value, TRUE, rough, found, job);
    }
  return found;
}
