#include "numerics/waves/bw-wave-start.h"

#include "numerics/waves/bw-wave-mesh.h"
#include "numerics/waves/bw-wave-scale.h"
#include "numerics/waves/bw-wave-system.h"
#include "numerics/waves/bw-wave-transform.h"

#include <math.h>

/* Radians of a mode across one element, at which it is resolved together with its square. */
#define MODE_PER_ELEMENT 2

#define PROBE_HARMONICS 4
#define PROBE_MODES 8
#define PHASES_PER_HARMONIC 4

/* Of a wave's mean square on a circle, above which the part that goes one way makes it a travelling one. */
#define MOSTLY 0.9

void
bw_wave_start_free (BwWaveStart *start)
{
  if (start == NULL)
    return;
  bw_wave_free (start->orbit);
  bw_wave_free (start->probe);
  g_free (start);
}

static const BwSpace *
space_of (const BwHabitat *habitat)
{
  return bw_system_get_model (habitat->system)->space;
}

static BwWave *
new_for_mode (const BwHabitat *habitat, guint mode, guint n_harmonics)
{
  const BwSpace *space = space_of (habitat);
  const BwWaveMesh mesh = { .n_harmonics = n_harmonics,
                            .n_elements = (guint) ceil (space->wavenumber (mode, 1) / MODE_PER_ELEMENT) };

  return bw_wave_new (space, habitat->n, bw_wave_mesh_round (mesh));
}

/* A number of size one that has nothing to do with the model or with its like. */
static double complex
unremarkable (guint state, guint harmonic, guint mode)
{
  return cexp (I * G_SQRT2 * (state + 1.0) * (state + 2.0 * harmonic + 1) * (mode + 1.0));
}

/* Adds one eigenfunction of the domain to one harmonic. */
static void
add_to_probe (BwWaveStart *self, const double *scales, guint harmonic, guint mode, guint copy,
              double complex factor)
{
  const BwWave *probe = self->probe;

  for (guint i = 0; i < probe->order; i++)
    {
      const guint state = i / probe->n_free;
      const double complex part =
          factor * scales[state] * unremarkable (state, harmonic, mode)
          * probe->space->eigenfunction (mode, copy, bw_elements_place (&probe->elements, i % probe->n_free));

      bw_wave_harmonic (probe, harmonic)[i] += harmonic > 0 ? part : creal (part);
    }
}

/* Takes @orbit, and gives a probe of zeros and in @scales the states'. */
static BwWaveStart *
start_new (const BwHabitat *habitat, BwCycleOrigin origin, guint mode, BwWave *orbit, double *scales)
{
  BwWaveStart *self = g_new (BwWaveStart, 1);

  *self = (BwWaveStart){ .origin = origin,
                         .mode = mode,
                         .orbit = orbit,
                         .probe = bw_wave_new (orbit->space, orbit->n_states, bw_wave_get_mesh (orbit)) };
  self->probe->elements = orbit->elements;
  bw_wave_find_floors (orbit, habitat->sizes, scales);
  return self;
}

BwWaveStart *
bw_wave_start_from_hopf (const BwHabitat *habitat, const BwSpecial *point, gboolean travels)
{
  BwWave *orbit = new_for_mode (habitat, point->mode, BW_LEAST_HARMONICS);
  double scales[BW_MAX_CYCLE_STATES];

  for (guint i = 0; i < orbit->order; i++)
    bw_wave_harmonic (orbit, 0)[i] = point->state[i / orbit->n_free];
  bw_wave_set (orbit, 2 * G_PI / point->omega, point->value);

  BwWaveStart *self = start_new (habitat, BW_CYCLE_ORIGIN_HOPF, point->mode, orbit, scales);

  self->travels = travels;
  self->slides = !travels && orbit->space->wraps;
  add_to_probe (self, scales, 1, point->mode, 0, 1);
  if (travels)
    add_to_probe (self, scales, 1, point->mode, 1, -I);
  return self;
}

static BwWave *
copy_cycle (const BwHabitat *habitat, const BwCycle *cycle, guint laps, guint mode, guint n_harmonics)
{
  BwWave *orbit = new_for_mode (habitat, mode, n_harmonics);
  const guint count = PHASES_PER_HARMONIC * orbit->n_harmonics;
  g_autoptr (BwWaveTransform) transform = bw_wave_transform_new (orbit->order, orbit->n_harmonics, count);
  g_autofree double *slices = bw_wave_transform_new_slices (transform);
  double state[BW_MAX_CYCLE_STATES];

  for (gsize j = 0; j < count; j++)
    {
      bw_cycle_state (cycle, laps * (double) j / count, state);
      for (guint i = 0; i < orbit->order; i++)
        slices[j * orbit->order + i] = state[i / orbit->n_free];
    }
  bw_wave_transform_analyse (transform, slices, bw_wave_harmonic (orbit, 0));
  bw_wave_set (orbit, laps * bw_cycle_period (cycle), bw_cycle_value (cycle));
  return orbit;
}

gboolean
bw_wave_starts_at (const BwCyclePoint *point)
{
  return point->mode > 0 && (point->type == BW_CYCLE_BRANCH_POINT || point->type == BW_CYCLE_DOUBLING);
}

/* Between walls an even mode has its crest at the ends or its trough. The two waves have the same periods and
 * extremes, but odd modes disturb them differently. */
guint
bw_wave_count_sides (const BwHabitat *habitat, const BwCyclePoint *point)
{
  return point->type == BW_CYCLE_BRANCH_POINT && !space_of (habitat)->wraps && point->mode % 2 == 0 ? 2 : 1;
}

BwWaveStart *
bw_wave_start_from_cycle (const BwHabitat *habitat, const BwCyclePoint *point, int side, double tolerance)
{
  const guint laps = point->type == BW_CYCLE_DOUBLING ? 2 : 1;
  BwWave *orbit = copy_cycle (habitat, point->cycle, laps, point->mode, BW_LEAST_HARMONICS);
  double scales[BW_MAX_CYCLE_STATES], allowed[BW_MAX_CYCLE_STATES];

  bw_wave_find_floors (orbit, habitat->sizes, scales);
  bw_wave_find_scales (orbit, scales, allowed);
  for (guint a = 0; a < habitat->n; a++)
    allowed[a] *= tolerance;
  for (guint wanted; (wanted = bw_wave_mesh_choose (orbit, allowed).n_harmonics) > orbit->n_harmonics;)
    {
      bw_wave_free (orbit);
      orbit = copy_cycle (habitat, point->cycle, laps, point->mode, wanted);
    }

  BwWaveStart *self = start_new (habitat, laps > 1 ? BW_CYCLE_ORIGIN_DOUBLING : BW_CYCLE_ORIGIN_INVASION,
                                 point->mode, orbit, scales);

  self->slides = orbit->space->wraps;

  /* At a doubling the disturbance changes sign from one lap to the next. */
  for (guint k = laps - 1; k < laps * PROBE_HARMONICS; k += laps)
    add_to_probe (self, scales, k, point->mode, 0, side);
  return self;
}

/* The mean square of the first harmonic's part along one eigenfunction, plus @twist times the other of a circle. */
static double
share_of (const BwWave *arm, const double *scales, guint mode, double complex twist)
{
  double share = 0;

  for (gsize a = 0; a < arm->n_states; a++)
    {
      double complex part = 0;
      double square = 0;

      for (guint node = 0; node < arm->n_free; node++)
        {
          const double place = bw_elements_place (&arm->elements, node);
          const double complex shape =
              arm->space->eigenfunction (mode, 0, place)
              + (arm->space->multiplicity (mode) > 1 ? twist * arm->space->eigenfunction (mode, 1, place) : 0);

          part += bw_wave_node_weight (arm, node) * shape * bw_wave_harmonic (arm, 1)[a * arm->n_free + node];
          square += bw_wave_node_weight (arm, node) * creal (shape * conj (shape));
        }
      share += creal (part * conj (part)) / square / (scales[a] * scales[a]);
    }
  return share;
}

static void
name_mode (BwWaveStart *self, const double *scales, gboolean is_constant)
{
  const BwWave *arm = self->probe;
  const gboolean is_uniform = is_constant && bw_wave_is_uniform (arm, scales, BW_WAVE_ARM_ERROR);
  double largest = 0;

  for (guint mode = arm->space->first_mode; mode <= 2 * arm->elements.count; mode++)
    {
      const gboolean is_paired = arm->space->multiplicity (mode) > 1;
      const double left = share_of (arm, scales, mode, I), right = is_paired ? share_of (arm, scales, mode, -I) : 0;

      if (!(left + right > largest))
        continue;
      largest = left + right;
      self->mode = is_uniform ? mode : MAX (mode, 1);
      self->travels = is_constant && is_paired && fmax (left, right) > MOSTLY * largest;
    }
}

BwWaveStart *
bw_wave_start_from_pattern (const BwHabitat *habitat, const BwPatternPoint *point, const BwJob *job)
{
  const BwPattern *pattern = point->pattern;
  BwWave *orbit = bw_wave_new (space_of (habitat), habitat->n,
                               bw_wave_mesh_round ((BwWaveMesh){ .n_harmonics = BW_LEAST_HARMONICS,
                                                                 .n_elements = pattern->elements.count }));
  double scales[BW_MAX_CYCLE_STATES];
  BwWaveEffort effort = { 0 };

  bw_elements_cut (&orbit->elements, pattern->elements.cuts, pattern->elements.n_cuts);
  for (guint i = 0; i < orbit->order; i++)
    bw_wave_harmonic (orbit, 0)[i] =
        bw_elements_value (&pattern->elements, pattern->y + (gsize) (i / orbit->n_free) * pattern->elements.n_nodes,
                           bw_elements_place (&orbit->elements, i % orbit->n_free));
  bw_wave_set (orbit, 2 * G_PI / point->omega, pattern->value);

  BwWaveStart *self = start_new (habitat, BW_CYCLE_ORIGIN_HOPF, 1, orbit, scales);

  self->slides = orbit->space->wraps && !pattern->is_constant && bw_system_get_model (habitat->system)->is_mirrored;
  for (guint mode = orbit->space->first_mode; mode <= MAX (PROBE_MODES, orbit->elements.count); mode++)
    for (guint copy = 0; copy < orbit->space->multiplicity (mode); copy++)
      add_to_probe (self, scales, 1, mode, copy, copy + 1);

  g_autoptr (BwWaveSystem) system = bw_wave_system_new (habitat, orbit, &effort, job);
  g_autofree double *weights = bw_wave_new_weights (orbit, scales, habitat->sweep);
  g_autoptr (BwWave) arm = bw_wave_with (orbit, orbit->x);

  /* Where this fails the branch does too, and says so. */
  bw_wave_system_refer (system, self->probe, weights);
  if (bw_wave_system_find_arm (system, orbit->x, self->probe->x, arm->x))
    {
      bw_wave_free (self->probe);
      self->probe = g_steal_pointer (&arm);
      name_mode (self, scales, pattern->is_constant);
    }
  return self;
}
