#include "kernel/bw-sliding.h"

#include "model/bw-derivative.h"
#include "model/bw-surfaces.h"

#include <math.h>

#define OP(op, a, b) bw_graph_apply (graph, BW_OP_##op, a, b, BW_NO_NODE)

/* Switches act independently if together they do what each does, to this share. */
#define INDEPENDENT 1e-10

typedef struct
{
  BwNode levels[BW_MAX_SLIDING];
  guint count;
  guint positive; /* bit k is set for the positive side of level k */
} Sides;

/* A direction of motion: the rates, and how fast time passes. */
typedef struct
{
  const BwNode *rates;
  guint n_states;
  double clock;
} Motion;

gboolean
bw_sliding_is_possible (const BwModel *model, guint surface)
{
  const BwNode level = g_array_index (bw_model_formulas (model, BW_FORMULAS_SURFACES), BwNode, surface);

  return (bw_graph_node (model->graph, level)->uses & BW_USES_DELAYED) == 0;
}

gboolean
bw_sliding_are_independent (const BwModel *model, guint count, const double *blocks)
{
  const gsize block = bw_sliding_block (model);

  for (gsize i = BW_SLIDING_JUMPS; i < block && count > 1; i++)
    {
      double size = 0;

      for (gsize k = 0; k < count; k++)
        size += fabs (blocks[k * block + i]);
      if (!(fabs (blocks[count * block + i]) <= INDEPENDENT * size))
        return FALSE;
    }
  return TRUE;
}

static BwNode
throw_switch (BwGraph *graph, BwNode node, gpointer data)
{
  const Sides *sides = data;
  BwNode value = BW_NO_NODE;

  for (guint k = 0; k < sides->count && value == BW_NO_NODE; k++)
    value = bw_surfaces_choose_side (graph, node, sides->levels[k], (sides->positive >> k & 1) != 0);
  return value;
}

static BwNode *
rates_on (const BwModel *model, Sides sides, guint positive)
{
  BwNode *rates = g_new (BwNode, model->n_states);

  sides.positive = positive;
  for (guint i = 0; i < model->n_states; i++)
    rates[i] = model->states[i].rate;
  bw_graph_substitute (model->graph, rates, model->n_states, throw_switch, &sides);
  return rates;
}

static BwNode
seed_motion (BwGraph *graph, const BwNodeInfo *leaf, gconstpointer data)
{
  const Motion *motion = data;

  if (leaf->op == BW_OP_ARGUMENT && leaf->index < motion->n_states)
    return motion->rates[leaf->index];
  return bw_graph_constant (graph, leaf->op == BW_OP_TIME ? motion->clock : 0);
}

static BwNode
speed_of (const BwModel *model, BwNode level, const BwNode *rates, double clock)
{
  bw_derivative_of (model->graph, &level, 1, seed_motion,
                    &(Motion){ .rates = rates, .n_states = model->n_states, .clock = clock });
  return level;
}

/* Gauss–Jordan on the rows of @system, whose last column is the right side. The diagonal is each surface's own
 * pull. */
static void
eliminate (BwGraph *graph, BwNode system[BW_MAX_SLIDING][BW_MAX_SLIDING + 1], guint count)
{
  for (guint k = 0; k < count; k++)
    for (guint row = 0; row < count; row++)
      {
        const BwNode factor = row != k ? OP (DIVIDE, system[row][k], system[k][k]) : bw_graph_constant (graph, 0);

        for (guint column = k; column <= count; column++)
          system[row][column] = OP (SUBTRACT, system[row][column], OP (MULTIPLY, factor, system[k][column]));
      }
}

static void
add_block (BwModel *model, BwNode share, BwNode pull, const BwNode *jumps)
{
  bw_model_add_formula (model, BW_FORMULAS_SLIDING, share);
  bw_model_add_formula (model, BW_FORMULAS_SLIDING, pull);
  for (guint i = 0; i < model->n_states; i++)
    bw_model_add_formula (model, BW_FORMULAS_SLIDING, jumps[i]);
}

BwModel *
bw_sliding_derive (BwModel *model, const BwSurfaceSet *set)
{
  BwModel *sliding = bw_model_derive (model, bw_graph_copy (model->graph));
  BwGraph *graph = sliding->graph;
  const gsize n = model->n_states, count = set->count;
  BwNode system[BW_MAX_SLIDING][BW_MAX_SLIDING + 1] = { { 0 } };
  Sides sides = { .count = count };

  if (model->n_held == 0)
    sliding->parameters[sliding->n_parameters++] = (BwParameter){ .name = (char *) "", .symbol = (char *) "" };
  sliding->n_held += count;
  for (guint k = 0; k < count; k++)
    sides.levels[k] = g_array_index (bw_model_formulas (model, BW_FORMULAS_SURFACES), BwNode, set->surfaces[k]);

  const BwNode pull = bw_graph_leaf (graph, BW_OP_PARAMETER, sliding->n_parameters - 1),
               zero = bw_graph_constant (graph, 0);
  g_autofree BwNode *off = rates_on (sliding, sides, 0), *rest = rates_on (sliding, sides, (1u << count) - 1);
  g_autofree BwNode *jumps = g_new (BwNode, count * n);

  for (guint k = 0; k < count; k++)
    {
      g_autofree BwNode *on = rates_on (sliding, sides, 1u << k);

      for (gsize i = 0; i < n; i++)
        {
          jumps[k * n + i] = on[i] == off[i] ? zero : OP (SUBTRACT, on[i], off[i]);
          rest[i] = OP (SUBTRACT, rest[i], k == 0 ? on[i] : jumps[k * n + i]);
        }
      for (guint row = 0; row < count; row++)
        system[row][k] = speed_of (sliding, sides.levels[row], jumps + k * n, 0);
      system[k][count] =
          OP (SUBTRACT, zero,
              OP (ADD, speed_of (sliding, sides.levels[k], off, 1), OP (MULTIPLY, pull, sides.levels[k])));
    }
  eliminate (graph, system, count);
  for (gsize i = 0; i < n; i++)
    sliding->states[i].rate = off[i];
  for (guint k = 0; k < count; k++)
    {
      const BwNode share = OP (DIVIDE, system[k][count], system[k][k]);

      add_block (sliding, share, system[k][k], jumps + k * n);
      for (gsize i = 0; i < n; i++)
        sliding->states[i].rate = OP (ADD, sliding->states[i].rate, OP (MULTIPLY, share, jumps[k * n + i]));
    }
  if (count > 1)
    add_block (sliding, zero, zero, rest);
  return sliding;
}
