#include "structure/bw-signs.h"

#include "structure/bw-bounds.h"

#include <float.h>

/* sin (πx/L) ends a few roundings below zero. */
#define ROUNDING (16 * DBL_EPSILON)

/* Each factor that is tried costs a pass over the rate, which in a large dense model would add up to n³. */
#define MOST_FACTORS 8

typedef struct
{
  const BwStructure *structure;
  const BwModel *model;
  BwBounds *bounds;
  BwInterval *arguments;
  BwLeafBounds box;
} Proof;

BwInterval *
bw_signs_pin_parameters (const BwModel *model, const double *values)
{
  BwInterval *parameters = g_new0 (BwInterval, model->n_parameters + 1);

  for (guint i = 0; i < model->n_parameters; i++)
    parameters[i] = bw_interval_point (values[i]);
  return parameters;
}

static BwInterval
bound_node (const Proof *proof, BwNode node, const BwLeafBounds *box)
{
  g_autoptr (GArray) nodes = bw_graph_reachable (proof->model->graph, &node, 1);

  bw_bounds_compute (proof->bounds, nodes, box);
  return bw_bounds_get (proof->bounds, node);
}

/* Now and at every delay. */
static void
confine (Proof *proof, guint state, BwInterval range)
{
  for (gsize block = 0; block <= proof->model->n_delays; block++)
    proof->arguments[block * proof->model->n_states + state] = range;
}

static void
proof_init (Proof *proof, const BwStructure *structure, const BwInterval *parameters)
{
  const BwModel *model = bw_structure_get_model (structure);

  *proof = (Proof){
    .structure = structure,
    .model = model,
    .bounds = bw_bounds_new (model->graph),
    .arguments = g_new (BwInterval, (gsize) (1 + model->n_delays) * model->n_states),
  };
  proof->box =
      (BwLeafBounds){ .parameters = parameters, .arguments = proof->arguments, .time = BW_INTERVAL_NONNEGATIVE };
  if (model->space->has_domain)
    proof->box.position.hi = fmax (bound_node (proof, model->length, &proof->box).hi,
                                   fmax (bound_node (proof, model->breadth, &proof->box).hi, 0));
  for (guint state = 0; state < model->n_states; state++)
    confine (proof, state, BW_INTERVAL_ANY);
}

static void
proof_clear (Proof *proof)
{
  bw_bounds_free (proof->bounds);
  g_free (proof->arguments);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Proof, proof_clear)

/* The bounds of @root, which needs @nodes. They are narrowed, where that settles a sign, by taking each state out
 * as a factor. */
static BwInterval
bound_among (const Proof *proof, const GArray *nodes, BwNode root)
{
  BwInterval rate;

  bw_bounds_compute (proof->bounds, nodes, &proof->box);
  rate = bw_bounds_get (proof->bounds, root);
  for (guint k = 0, tried = 0; k < nodes->len && tried < MOST_FACTORS && rate.lo < 0; k++)
    {
      const BwNode node = g_array_index (nodes, BwNode, k);
      const BwNodeInfo *info = bw_graph_node (proof->model->graph, node);
      BwInterval cofactor, product;

      if (info->op != BW_OP_ARGUMENT)
        continue;
      cofactor = bw_bounds_divide_out (proof->bounds, nodes, node);
      if (cofactor.lo > -INFINITY || cofactor.hi < INFINITY)
        {
          product = bw_interval_apply (BW_OP_MULTIPLY, proof->arguments[info->index], cofactor, cofactor);
          rate = (BwInterval){ fmax (rate.lo, product.lo), fmin (rate.hi, product.hi) };
        }
      tried++;
    }
  return rate;
}

static BwInterval
bound_rate (const Proof *proof, guint state)
{
  return bound_among (proof, bw_structure_get_nodes (proof->structure, state), proof->model->states[state].rate);
}

/* Bounds on a state just after any event, joined with its own. */
static BwInterval
bound_jumps (const Proof *proof, guint state)
{
  BwInterval all = proof->arguments[state];

  for (guint e = 0; e < proof->model->events->len; e++)
    {
      const BwNode after = g_array_index (bw_model_formulas (proof->model, BW_FORMULAS_JUMPS + e), BwNode, state);
      g_autoptr (GArray) nodes = bw_graph_reachable (proof->model->graph, &after, 1);
      const BwInterval one = bound_among (proof, nodes, after);

      all = (BwInterval){ .lo = fmin (all.lo, one.lo), .hi = fmax (all.hi, one.hi) };
    }
  return all;
}

gboolean *
bw_signs_find_vanishing (const BwStructure *structure, const BwInterval *parameters)
{
  g_auto (Proof) proof;
  gboolean *vanishing;

  proof_init (&proof, structure, parameters);
  vanishing = g_new (gboolean, proof.model->n_states);
  for (guint state = 0; state < proof.model->n_states; state++)
    {
      confine (&proof, state, bw_interval_point (0));
      vanishing[state] =
          bw_interval_is_zero (bound_rate (&proof, state)) && bw_interval_is_zero (bound_jumps (&proof, state));
      confine (&proof, state, BW_INTERVAL_ANY);
    }
  return vanishing;
}

/* A flow can leave only through zero, where its own past is still any non-negative number. A map can jump. */
static gboolean
stays_nonnegative (Proof *proof, guint state)
{
  gboolean stays;

  if (bw_dynamics_is_continuous (proof->model->dynamics))
    proof->arguments[state] = bw_interval_point (0);
  stays = bound_rate (proof, state).lo >= 0;
  proof->arguments[state] = BW_INTERVAL_NONNEGATIVE;
  return stays && bound_jumps (proof, state).lo >= 0;
}

gboolean *
bw_signs_find_nonnegative (const BwStructure *structure, const BwInterval *parameters)
{
  const BwModel *model = bw_structure_get_model (structure);
  gboolean *nonnegative = g_new (gboolean, model->n_states);
  gboolean changed = TRUE;
  g_auto (Proof) proof;
  BwLeafBounds history;

  proof_init (&proof, structure, parameters);
  history = proof.box;
  history.time = bw_interval_point (0);
  for (guint j = 0; j < model->n_delays; j++)
    history.time.lo = fmin (history.time.lo, -bound_node (&proof, model->delays[j], &proof.box).hi);
  if (bw_model_has_varying_delay (model))
    history.time.lo = -INFINITY;
  for (guint state = 0; state < model->n_states; state++)
    {
      const BwInterval start = bound_node (&proof, model->states[state].initial, &history);

      nonnegative[state] = start.lo >= 0 || (isfinite (start.hi) && start.lo >= -ROUNDING * start.hi);
      confine (&proof, state, nonnegative[state] ? BW_INTERVAL_NONNEGATIVE : BW_INTERVAL_ANY);
    }

  /* Each proof assumes the others, so one that fails may undo more. */
  while (changed)
    {
      changed = FALSE;
      for (guint state = 0; state < model->n_states; state++)
        if (nonnegative[state] && !stays_nonnegative (&proof, state))
          {
            nonnegative[state] = FALSE;
            confine (&proof, state, BW_INTERVAL_ANY);
            changed = TRUE;
          }
    }
  return nonnegative;
}
