#include "kernel/bw-totals.h"

#include "kernel/bw-sizes.h"
#include "structure/bw-conserved.h"

#include <math.h>

/* c over the model's fastest rate. It is irregular, so that the new root meets none of the model's. */
#define PULL_FACTOR 1.3719

/* Along a rectangle, or squared along a line: the places from which a mean that follows a parameter is taken. */
#define MEAN_SIDE 16

/* Places in a sweep at which nothing special is likely to happen. */
static const double sweep_places[BW_MAX_PARAMETER_SETS] = { 0.3719, 0.8237, 0.1153 };

typedef struct
{
  const gboolean *vanishing;
  const double *initial;
} Merits;

/* The held state is found by a subtraction, which would spoil an exact zero. So it is a large one that cannot die
 * out. */
static int
compare_pivots (gconstpointer a, gconstpointer b, gpointer data)
{
  const Merits *merits = data;
  const guint i = *(const guint *) a, j = *(const guint *) b;
  const double lead = fabs (merits->initial[i]) - fabs (merits->initial[j]);

  if (merits->vanishing[i] != merits->vanishing[j])
    return merits->vanishing[i] ? 1 : -1;
  return (lead < 0) - (lead > 0);
}

static GArray *
find_sums (const BwSystem *system, BwGraph *graph, const double *initial, const BwSweep *sweeps, guint n_sweeps)
{
  const BwModel *model = bw_system_get_model (system);
  const gsize n_sets = n_sweeps > 0 ? BW_MAX_PARAMETER_SETS : 1, count = model->n_parameters;
  g_autofree double *parameters = g_new (double, n_sets *count + 1);
  g_autofree gboolean *vanishing = bw_system_find_vanishing (system);
  g_autoptr (GArray) preference = g_array_new (FALSE, FALSE, sizeof (guint));

  for (gsize set = 0; set < n_sets; set++)
    {
      for (gsize i = 0; i < count; i++)
        parameters[set * count + i] = bw_system_get_parameters (system)[i];
      for (guint k = 0; k < n_sweeps; k++)
        parameters[set * count + sweeps[k].parameter] =
            sweeps[k].lo + (sweeps[k].hi - sweeps[k].lo) * sweep_places[(set + k) % BW_MAX_PARAMETER_SETS];
    }
  for (guint i = 0; i < model->n_states; i++)
    g_array_append_val (preference, i);
  g_array_sort_with_data (preference, compare_pivots, &(Merits){ .vanishing = vanishing, .initial = initial });
  return bw_conserved_find (model, graph, parameters, n_sets, &g_array_index (preference, guint, 0));
}

static BwNode
add_product (BwGraph *graph, BwNode sum, BwNode a, BwNode b)
{
  return bw_graph_apply (graph, BW_OP_ADD, sum, bw_graph_apply (graph, BW_OP_MULTIPLY, a, b, BW_NO_NODE),
                         BW_NO_NODE);
}

static double
value_of (const BwModel *held, BwNode node, const double *parameters)
{
  g_autoptr (BwRounding) rounding =
      node != BW_NO_NODE ? bw_rounding_new (held->graph, held->n_states, &node, 1) : NULL;
  double value = 0;

  if (rounding != NULL)
    bw_rounding_evaluate (rounding, &(BwRoundingPoint){ .parameters = parameters }, &value, NULL);
  return value;
}

/* The initial values, and the parameters that are to move. */
typedef struct
{
  const double *initial, *parameters;
  const BwSweep *sweeps;
  guint n_sweeps;
} Start;

static BwNode
put_place (BwGraph *graph, BwNode node, gpointer place)
{
  const BwNodeInfo info = *bw_graph_node (graph, node);

  if (info.op == BW_OP_POSITION)
    return ((const BwNode *) place)[info.index];
  return info.op == BW_OP_TIME || info.op == BW_OP_RANDOM
             ? bw_graph_constant (graph, info.op == BW_OP_RANDOM ? 0.5 : 0)
             : BW_NO_NODE;
}

/* The mean of an initial value over the domain, in parameters alone. */
static BwNode
average (BwModel *held, BwNode field)
{
  BwGraph *graph = held->graph;
  const guint count = held->space->has_domain ? MEAN_SIDE * MEAN_SIDE : 1;
  const guint across = held->space->is_rectangle ? MEAN_SIDE : count;
  const BwNode zero = bw_graph_constant (graph, 0);
  BwNode mean = zero;

  for (guint k = 0; k < count; k++)
    {
      const guint row = k / across;
      BwNode place[] = { zero, zero }, value = field;

      if (held->space->has_domain)
        place[0] = add_product (graph, zero, held->length, bw_graph_constant (graph, (k % across + 0.5) / across));
      if (held->space->is_rectangle)
        place[1] = add_product (graph, zero, held->breadth, bw_graph_constant (graph, (row + 0.5) / MEAN_SIDE));
      bw_graph_substitute (graph, &value, 1, put_place, place);
      mean = add_product (graph, mean, value, bw_graph_constant (graph, 1.0 / count));
    }
  return mean;
}

/* What one state brings to a total. It is right at the present parameters, and follows those that are swept. */
static BwNode
contribution (BwModel *held, guint state, const Start *start)
{
  const BwNode field = held->states[state].initial;
  const BwUses uses = bw_graph_node (held->graph, field)->uses;
  gboolean moves = FALSE;

  if ((uses & ~BW_USES_PARAMETER) == 0)
    return field;
  for (guint k = 0; k < start->n_sweeps; k++)
    moves |= bw_model_depends_on (held, field, start->sweeps[k].parameter)
             || ((uses & BW_USES_POSITION) != 0
                 && (bw_model_depends_on (held, held->length, start->sweeps[k].parameter)
                     || (held->space->is_rectangle
                         && bw_model_depends_on (held, held->breadth, start->sweeps[k].parameter))));
  if (!moves)
    return bw_graph_constant (held->graph, start->initial[state]);

  const BwNode mean = average (held, field);
  const double shortfall = start->initial[state] - value_of (held, mean, start->parameters);

  return bw_graph_apply (held->graph, BW_OP_ADD, mean, bw_graph_constant (held->graph, shortfall), BW_NO_NODE);
}

/* Adds the pull to the pivot's rate, and returns the total. */
static BwNode
hold_sum (BwModel *held, const BwConservedSum *sum, const Start *start)
{
  BwGraph *graph = held->graph;
  BwNode now = bw_graph_constant (graph, 0), total = now;

  for (guint i = 0; i < held->n_states; i++)
    {
      if (sum->weights[i] == BW_NO_NODE)
        continue;
      now = add_product (graph, now, sum->weights[i], bw_graph_leaf (graph, BW_OP_ARGUMENT, i));
      total = add_product (graph, total, sum->weights[i], contribution (held, i, start));
    }

  const BwNode lack = bw_graph_apply (graph, BW_OP_SUBTRACT, total, now, BW_NO_NODE);
  const BwNode pull = bw_graph_leaf (graph, BW_OP_PARAMETER, held->n_parameters - 1);

  held->states[sum->pivot].rate = add_product (graph, held->states[sum->pivot].rate, pull, lack);
  return total;
}

/* A map is back after one step. */
double
bw_totals_choose_pull (BwSystem *system)
{
  const BwDynamics *dynamics = bw_system_get_model (system)->dynamics;
  const double pull = dynamics->tick > 0 ? 1 / dynamics->tick : PULL_FACTOR * bw_system_initial_rate (system);

  return isnormal (pull) ? pull : 1;
}

static BwSystem *
new_held_system (BwSystem *system, BwGraph *graph, const GArray *sums, const Start *start, GArray *totals)
{
  const double *parameters = start->parameters;
  g_autoptr (BwModel) held = bw_model_derive (bw_kernel_get_model (bw_system_get_kernel (system)), graph);
  const guint n_own = held->n_parameters++;

  held->n_held = sums->len;
  held->parameters[n_own] =
      (BwParameter){ .name = (char *) "", .symbol = (char *) "", .value = bw_totals_choose_pull (system) };
  for (guint k = 0; k < sums->len; k++)
    {
      const BwConservedSum *sum = &g_array_index (sums, BwConservedSum, k);
      BwTotal total = { .weights = g_new (double, held->n_states),
                        .total = value_of (held, hold_sum (held, sum, start), parameters) };

      for (guint i = 0; i < held->n_states; i++)
        total.weights[i] = value_of (held, sum->weights[i], parameters);
      g_array_append_val (totals, total);
    }

  g_autoptr (BwKernel) kernel = bw_kernel_new (held);
  BwSystem *result = bw_system_new (kernel, NULL);

  for (guint i = 0; i < n_own; i++)
    bw_system_set_parameter (result, i, parameters[i]);
  bw_system_set_seed (result, bw_system_get_seed (system));
  return result;
}

static void
clear_total (gpointer total)
{
  g_free (((BwTotal *) total)->weights);
}

BwSystem *
bw_totals_hold (const BwSystem *system, const BwSweep *sweeps, guint n_sweeps, GArray **totals)
{
  const BwModel *model = bw_system_get_model (system);
  g_autoptr (BwSystem) own = bw_system_copy (system);
  g_autoptr (GArray) found = g_array_new (FALSE, FALSE, sizeof (BwTotal));

  g_array_set_clear_func (found, clear_total);
  if (totals != NULL)
    *totals = g_array_ref (found);

  /* Where the ends absorb, nothing is conserved. */
  if (model->n_held > 0 || !model->space->has_constant_states)
    return g_steal_pointer (&own);

  g_autoptr (BwGraph) graph = bw_graph_copy (model->graph);
  g_autofree double *initial = g_new (double, model->n_states);

  bw_system_mean_initial (own, initial);

  g_autoptr (GArray) sums = find_sums (own, graph, initial, sweeps, n_sweeps);

  if (sums->len == 0)
    return g_steal_pointer (&own);
  bw_system_mean_initial_finely (own, initial);
  return new_held_system (own, g_steal_pointer (&graph), sums,
                          &(Start){ .initial = initial,
                                    .parameters = bw_system_get_parameters (own),
                                    .sweeps = sweeps,
                                    .n_sweeps = n_sweeps },
                          found);
}

double
bw_totals_get_pull (const BwSystem *system)
{
  const BwModel *model = bw_system_get_model (system);

  return model->n_held > 0 ? bw_system_get_parameters (system)[model->n_parameters - 1] : 0;
}

void
bw_totals_set_pull (BwSystem *system, double pull)
{
  const BwModel *model = bw_system_get_model (system);

  if (model->n_held > 0)
    bw_system_set_parameter (system, model->n_parameters - 1, pull);
}
