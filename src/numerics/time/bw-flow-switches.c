/* Surfaces on which a rate jumps. Error control finds a crossing, by steps that shrink round it. What is left to do
 * here is to carry the tangents across, and to slide along a surface that attracts from both sides. */
#include "numerics/time/bw-flow-past.h"
#include "numerics/time/bw-flow-sensitivity.h"

#include <math.h>
#include <string.h>

/* A step's error estimate sees a few thousandths of a jump, so a solution that chatters stays within so many
 * tolerances of its surface. */
#define CHATTER_WIDTH 300

/* Such a solution may also hover on one side. It is looked for at every so many steps. */
#define STEPS_BETWEEN_LOOKS 8

typedef struct
{
  BwInterlude parent;
  guint n_surfaces;
  BwSurfaceSet active;
  GHashTable *systems;              /* from a sliding kernel to its system */
  double *levels, *before, *slopes; /* by surface: now, after the step before, and a derivative */
  double *blocks;                   /* BW_FORMULAS_SLIDING */
  double *direction, *rate;
} Switches;

static BwSystem *
system_on (Switches *self, BwFlow *flow, const BwSurfaceSet *set)
{
  BwKernel *kernel = bw_kernel_get_sliding (bw_system_get_kernel (flow->system), set);
  BwSystem *system = g_hash_table_lookup (self->systems, kernel);

  if (system == NULL)
    g_hash_table_insert (self->systems, kernel, system = bw_system_copy_onto (flow->system, kernel));
  for (guint k = 0; k < flow->model->n_noises; k++)
    bw_system_get_noises (system)[k] = bw_lanes_noises (flow->rates)[k];
  return system;
}

static const double *
block_of (const Switches *self, const BwFlow *flow, guint k)
{
  return self->blocks + (gsize) k * bw_sliding_block (flow->model);
}

static void
read_blocks (Switches *self, BwFlow *flow, const BwSurfaceSet *set)
{
  BwSystem *system = system_on (self, flow, set);

  bw_system_evaluate (system, BW_FORMULAS_SLIDING,
                      bw_past_arguments (flow, system, flow->t, BW_JUMP_AFTER, flow->y), self->blocks);
}

static void
read_levels (Switches *self, BwFlow *flow)
{
  bw_system_evaluate (flow->system, BW_FORMULAS_SURFACES,
                      bw_past_arguments (flow, flow->system, flow->t, BW_JUMP_AFTER, flow->y), self->levels);
}

/* The way to a surface is along the jump in the rates: that is all that a step on the wrong side adds. */
static gboolean
is_near (const BwFlow *flow, double level, const double *block)
{
  for (guint i = 0; i < flow->n_states; i++)
    if (!(fabs (level / block[BW_SLIDING_PULL] * block[BW_SLIDING_JUMPS + i])
          <= CHATTER_WIDTH * flow->options.tolerance * fmax (flow->peaks[i], flow->roundings[i])))
      return FALSE;
  return TRUE;
}

/* Adds to each tangent v the jump in the rates, times @factor ∇g · v. The past has been recalled. */
static void
shear_tangents (Switches *self, BwFlow *flow, guint surface, const double *block, double factor)
{
  for (gsize copy = 1; copy < flow->n_copies; copy++)
    {
      bw_past_pick (flow, copy, 0, self->direction);
      bw_flow_differentiate (flow, copy, BW_FORMULAS_SURFACES, flow->picked, self->direction, 0, self->slopes);
      for (gsize i = 0; i < flow->n_states; i++)
        flow->y[copy * flow->n_states + i] += factor * self->slopes[surface] * block[BW_SLIDING_JUMPS + i];
      flow->stale = TRUE;
    }
}

/* Puts the solution on the active surfaces, and the tangents along them. */
static void
project (Switches *self, BwFlow *flow)
{
  for (guint k = 0; k < self->active.count; k++)
    {
      const double *block = block_of (self, flow, k);
      const guint surface = self->active.surfaces[k];

      read_levels (self, flow);
      shear_tangents (self, flow, surface, block, -1 / block[BW_SLIDING_PULL]);
      for (guint i = 0; i < flow->n_states && self->levels[surface] != 0; i++)
        {
          flow->y[i] -= self->levels[surface] / block[BW_SLIDING_PULL] * block[BW_SLIDING_JUMPS + i];
          flow->stale = TRUE;
        }
    }
}

static void
activate (Switches *self, BwFlow *flow, BwSurfaceSet set)
{
  self->active = set;
  bw_flow_set_motion (flow, set.count > 0 ? system_on (self, flow, &set) : flow->system);
  if (set.count > 0)
    read_blocks (self, flow, &set);

  /* A state that is held at zero is left with the rounding of two rates that cancel. */
  for (guint k = 0; k < set.count; k++)
    for (guint i = 0; i < flow->n_states; i++)
      if (block_of (self, flow, k)[BW_SLIDING_JUMPS + i] != 0
          && fabs (flow->y[i]) < CHATTER_WIDTH * flow->options.tolerance * flow->peaks[i])
        flow->proportional[i] = FALSE;
}

static void
let_go (Switches *self, BwFlow *flow)
{
  read_blocks (self, flow, &self->active);
  for (guint k = self->active.count; k-- > 0;)
    if (k < self->active.count
        && (!bw_sliding_attracts (block_of (self, flow, k))
            || !is_near (flow, self->levels[self->active.surfaces[k]], block_of (self, flow, k))))
      {
        BwSurfaceSet rest = self->active;

        memmove (rest.surfaces + k, rest.surfaces + k + 1, (--rest.count - k) * sizeof (guint));
        activate (self, flow, rest);
      }
}

/* The saltation matrix is I + (f⁺ − f⁻) ∇g / ġ, with the speed from before the crossing. A step that crosses a true
 * jump is so short that either end will do for the place. */
static void
cross (Switches *self, BwFlow *flow, guint surface, const double *block)
{
  const BwSegment *step = bw_history_at (&flow->history, flow->history.end - 1);
  const double *arguments = bw_past_arguments (flow, flow->motion, step->t, BW_JUMP_AFTER, step->terms);

  bw_system_rate (flow->motion, arguments, self->rate);
  bw_past_velocities (flow, step->t, self->rate, self->direction);
  bw_system_differentiate (flow->system, BW_FORMULAS_SURFACES, arguments, self->direction, 1, self->slopes);

  const double speed = fabs (self->slopes[surface]);

  /* A jump that is below the error of this step is none. */
  for (guint i = 0; i < flow->n_states; i++)
    if (fabs (block[BW_SLIDING_JUMPS + i]) * step->h
        > CHATTER_WIDTH * CHATTER_WIDTH * bw_flow_allowance (flow, i, flow->peaks[i]))
      return;
  bw_past_arguments (flow, flow->system, flow->t, BW_JUMP_AFTER, flow->y);
  if (speed > 0)
    shear_tangents (self, flow, surface, block, 1 / speed);
}

static void
meet (Switches *self, BwFlow *flow, guint surface, gboolean has_crossed)
{
  BwSurfaceSet set = self->active;

  for (guint k = 0; k < set.count; k++)
    if (set.surfaces[k] == surface)
      return;
  if (set.count == BW_MAX_SLIDING)
    set.count = 0;
  set.surfaces[set.count++] = surface;
  read_blocks (self, flow, &set);

  const double *block = block_of (self, flow, set.count - 1);

  if (!bw_sliding_is_possible (flow->model, surface) || !bw_sliding_attracts (block)
      || !is_near (flow, self->levels[surface], block))
    {
      if (has_crossed && flow->n_copies > 1)
        cross (self, flow, surface, block);
    }
  else if (set.count > self->active.count && bw_sliding_are_independent (flow->model, set.count, self->blocks))
    activate (self, flow, set);
  else
    {
      flow->end.status = BW_STATUS_UNRESOLVED;
      flow->end.cause = BW_RUN_CAUSE_SWITCHES;
    }
}

static void
act (BwInterlude *interlude, BwFlow *flow)
{
  Switches *self = (Switches *) interlude;
  const gboolean is_fresh = flow->steps == 0 || flow->jumped;

  read_levels (self, flow);
  if (self->active.count > 0)
    let_go (self, flow);
  for (guint k = 0; k < self->n_surfaces && flow->end.status == BW_STATUS_OK; k++)
    if (is_fresh || flow->steps % STEPS_BETWEEN_LOOKS == 0
        || fabs (self->levels[k]) <= fabs (self->levels[k] - self->before[k]))
      meet (self, flow, k, !is_fresh && (self->levels[k] > 0) != (self->before[k] > 0));
  if (self->active.count > 0)
    {
      read_blocks (self, flow, &self->active);
      project (self, flow);
      flow->end.slid = TRUE;
    }
  memcpy (self->before, self->levels, self->n_surfaces * sizeof (double));
}

typedef struct
{
  guint count, block;
} Shape;

static gboolean
all_attract (const double *blocks, gpointer data)
{
  const Shape *shape = data;

  for (gsize k = 0; k < shape->count; k++)
    if (!bw_sliding_attracts (blocks + k * shape->block))
      return FALSE;
  return TRUE;
}

static double
find_cut (BwInterlude *interlude, BwFlow *flow, const BwSegment *segment)
{
  const Switches *self = (Switches *) interlude;
  Shape shape = { .count = self->active.count, .block = bw_sliding_block (flow->model) };
  const BwWatch watch = {
    .system = flow->motion, .list = BW_FORMULAS_SLIDING, .is_unchanged = all_attract, .user_data = &shape
  };

  return shape.count > 0 ? bw_past_find_change (flow, segment, &watch) : 1;
}

static void
free_switches (BwInterlude *interlude)
{
  Switches *self = (Switches *) interlude;

  g_hash_table_unref (self->systems);
  g_free (self->levels);
  g_free (self->before);
  g_free (self->slopes);
  g_free (self->blocks);
  g_free (self->direction);
  g_free (self->rate);
  g_free (self);
}

BwInterlude *
bw_interlude_new_switches (BwFlow *flow)
{
  const guint count = bw_model_formulas (flow->model, BW_FORMULAS_SURFACES)->len;
  Switches *self;

  if (count == 0 || flow->grid != NULL)
    return NULL;
  self = g_new (Switches, 1);
  *self = (Switches){ .parent = { .find_cut = find_cut, .act = act, .free = free_switches },
                      .n_surfaces = count,
                      .systems = g_hash_table_new_full (NULL, NULL, NULL, (GDestroyNotify) bw_system_free),
                      .levels = g_new (double, count),
                      .before = g_new0 (double, count),
                      .slopes = g_new (double, count),
                      .blocks = g_new (double, (gsize) (BW_MAX_SLIDING + 1) * bw_sliding_block (flow->model)),
                      .direction = g_new (double, bw_system_n_arguments (flow->system)),
                      .rate = g_new (double, flow->n_states) };
  return &self->parent;
}
