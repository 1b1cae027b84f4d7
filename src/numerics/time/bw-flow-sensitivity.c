#include "numerics/time/bw-flow-sensitivity.h"

#include <math.h>
#include <string.h>

void
bw_flow_differentiate (const BwFlow *flow, guint copy, guint list, const double *arguments, const double *direction,
                       double clock, double *slopes)
{
  bw_system_differentiate_by (flow->system, list, flow->options.with_sensitivities ? (int) copy - 1 : -1, arguments,
                              direction, clock, slopes);
}

/* In space a delay depends on no state, so the direction stays zero. */
static double
find_lag_slope (const BwFlow *flow, guint j, guint copy, const double *y, const double *delayed)
{
  const BwSensitivity *self = flow->sensitivity;
  const gsize n = flow->n_states;

  for (gsize block = 0; block <= j && flow->model->uses_state_in_delay; block++)
    memcpy (self->direction + block * n, (block == 0 ? y : delayed + (block - 1) * flow->size) + copy * n,
            n * sizeof (double));
  bw_flow_differentiate (flow, copy, BW_FORMULAS_LAGS, flow->picked, self->direction, 0, self->lengths);
  return self->lengths[j];
}

void
bw_flow_shift_tangents (BwFlow *flow, guint j, const BwSegment *segment, double then, const double *y,
                        double *delayed)
{
  const BwSensitivity *self = flow->sensitivity;
  const gsize length = (gsize) flow->n_states * flow->n_points;

  for (guint copy = 1; copy < flow->n_copies; copy++)
    {
      const double slope = flow->has_varying_lags ? find_lag_slope (flow, j, copy, y, delayed)
                                                  : self->lags[j * flow->n_copies + copy];

      for (gsize i = 0; i < length && slope != 0; i++)
        delayed[j * flow->size + copy * length + i] -=
            slope * (segment != NULL ? bw_segment_rate (segment, flow->size, i, then) : self->history_rates[i]);
    }
}

void
bw_flow_spread_tangents (BwFlow *flow, const double *y, double *rate)
{
  const BwSensitivity *self = flow->sensitivity;
  const double first = bw_system_wavenumber (flow->system, 1);

  for (gsize i = 0; i < flow->n_states; i++)
    {
      bw_grid_to_modes (flow->grid, y + i * flow->n_points, self->modes);
      for (guint k = 0; k < bw_grid_n_coefficients (flow->grid); k++)
        self->modes[k] *= -pow (first * bw_grid_mode (flow->grid, k), 2);
      bw_grid_to_points (flow->grid, self->modes, self->laplacian);
      for (gsize field = flow->n_states + i; field < (gsize) flow->n_copies * flow->n_states;
           field += flow->n_states)
        for (gsize point = 0; point < flow->n_points; point++)
          rate[field * flow->n_points + point] += self->diffusion[field] * self->laplacian[point];
    }
}

#define ANY_PARAMETER G_MAXUINT

/* Whether @root jumps on a condition with any of @uses in it, and @parameter. Conditions on a state count only if
 * @uses names it. */
static gboolean
jumps (const BwModel *model, BwNode root, BwUses uses, guint parameter)
{
  g_autoptr (GArray) nodes = bw_graph_reachable (model->graph, &root, 1);

  for (guint k = 0; k < nodes->len; k++)
    {
      const BwNode node = g_array_index (nodes, BwNode, k);
      const BwNodeInfo *info = bw_graph_node (model->graph, node);
      const gboolean is_jump = info->op == BW_OP_HEAVISIDE || info->op == BW_OP_SIGN || info->op == BW_OP_FLOOR
                               || info->op == BW_OP_LESS || info->op == BW_OP_LESS_EQUAL;

      if (is_jump && (info->uses & uses) != 0 && (info->uses & BW_USES_STATE & ~uses) == 0
          && (parameter == ANY_PARAMETER || bw_model_depends_on (model, node, parameter)))
        return TRUE;
    }
  return FALSE;
}

static gboolean
any_depends_on (const BwModel *model, const BwNode *nodes, guint count, guint parameter)
{
  for (guint k = 0; k < count; k++)
    if (bw_model_depends_on (model, nodes[k], parameter))
      return TRUE;
  return FALSE;
}

static gboolean
moves_a_window (const BwModel *model, guint parameter)
{
  for (guint j = 0; j < model->n_delays; j++)
    if (g_array_index (model->windows, BwSpan, j).from != BW_NO_SPAN
        && bw_model_depends_on (model, model->delays[j], parameter))
      return TRUE;
  return FALSE;
}

/* Jumps in time are carried across, and back through constant delays, only without a domain. */
static gboolean
is_exact_in_space (const BwModel *model, guint parameter, gboolean has_jumps)
{
  const GArray *times = bw_model_formulas (model, BW_FORMULAS_TIMES);

  for (guint i = 0; i < model->n_states; i++)
    if (jumps (model, model->states[i].rate, BW_USES_STATE, ANY_PARAMETER)
        || (jumps (model, model->states[i].initial, BW_USES_POSITION, ANY_PARAMETER)
            && bw_model_depends_on (model, model->states[i].initial, parameter)))
      return FALSE;
  return !model->has_transport && !bw_model_depends_on (model, model->length, parameter)
         && !(has_jumps
              && (any_depends_on (model, model->delays, model->n_delays, parameter)
                  || any_depends_on (model, (const BwNode *) (gconstpointer) times->data, times->len, parameter)));
}

gboolean
bw_sensitivity_is_exact (const BwModel *model, guint parameter)
{
  const BwUses places = BW_USES_TIME | BW_USES_POSITION;
  gboolean has_jumps = model->has_events;

  if (!bw_dynamics_is_continuous (model->dynamics))
    return TRUE;
  for (guint i = 0; i < model->n_states; i++)
    {
      if (jumps (model, model->states[i].rate, places, parameter)
          || jumps (model, model->states[i].initial, places, parameter))
        return FALSE;
      has_jumps = has_jumps || jumps (model, model->states[i].initial, BW_USES_TIME, ANY_PARAMETER);
    }
  return !moves_a_window (model, parameter) && !(has_jumps && bw_model_has_varying_delay (model))
         && (!model->space->has_domain || is_exact_in_space (model, parameter, has_jumps));
}
