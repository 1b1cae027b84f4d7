#include "model/bw-noise.h"

#include "model/bw-derivative.h"
#include "model/bw-shorthand.h"

#include <glib/gi18n.h>

static gboolean
is_noisy (const BwGraph *graph, BwNode node)
{
  return node != BW_NO_NODE && (bw_graph_node (graph, node)->uses & BW_USES_NOISE) != 0;
}

static gboolean
keeps_linear (const BwGraph *graph, const BwNodeInfo *info)
{
  const gboolean first = is_noisy (graph, info->operands[0]), second = is_noisy (graph, info->operands[1]);

  switch (info->op)
    {
    case BW_OP_NOISE:
    case BW_OP_NEGATE:
    case BW_OP_ADD:
    case BW_OP_SUBTRACT:
      return TRUE;
    case BW_OP_MULTIPLY:
      return !(first && second);
    case BW_OP_DIVIDE:
      return !second;
    case BW_OP_IF:
      return !first;
    default:
      return FALSE;
    }
}

void
bw_noise_check (BwScope *scope, BwPlace place, BwNode rate)
{
  if (!is_noisy (scope->graph, rate) || !bw_dynamics_is_continuous (scope->dynamics))
    return;

  g_autoptr (GArray) nodes = bw_graph_reachable (scope->graph, &rate, 1);

  for (guint k = 0; k < nodes->len; k++)
    {
      const BwNode node = g_array_index (nodes, BwNode, k);

      if (is_noisy (scope->graph, node) && !keeps_linear (scope->graph, bw_graph_node (scope->graph, node)))
        bw_scope_fail (
            scope, place, BW_ERROR_UNSUPPORTED,
            _ ("white noise has no value at an instant, so a rate must be linear in it, as in sigma*u*w"));
    }
}

static BwNode
silence (BwGraph *graph, BwNode node, gpointer data)
{
  return bw_graph_node (graph, node)->op == BW_OP_NOISE ? K (0) : BW_NO_NODE;
}

static BwNode
without_noise (BwGraph *graph, BwNode node)
{
  if (is_noisy (graph, node))
    bw_graph_substitute (graph, &node, 1, silence, NULL);
  return node;
}

typedef struct
{
  const BwNode *strengths; /* the coefficient of one noise in each rate */
  guint n_states;
} Push;

static BwNode
seed_push (BwGraph *graph, const BwNodeInfo *leaf, gconstpointer data)
{
  const Push *push = data;

  return leaf->op == BW_OP_ARGUMENT && leaf->index < push->n_states ? push->strengths[leaf->index] : K (0);
}

/* Itô's g dW is Stratonovich's g ∘ dW − ½ (g · ∇) g dt. This adds that term times @factor. Where g is 0, so is it.
 */
static void
correct (BwModel *model, const Push *push, double factor)
{
  BwGraph *graph = model->graph;
  g_autofree BwNode *slopes = g_memdup2 (push->strengths, model->n_states * sizeof (BwNode));

  bw_derivative_of (graph, slopes, model->n_states, seed_push, push);
  for (guint i = 0; i < model->n_states; i++)
    model->states[i].rate =
        OP (ADD, model->states[i].rate, OP (MULTIPLY, K (factor), IF (push->strengths[i], slopes[i], K (0))));
}

/* At u = 0, Stratonovich's equation with a strength such as √u has many solutions, and stepping it finds one that
 * stays there. */
static gboolean
has_root_in_strength (BwModel *model)
{
  for (guint noise = 0; noise < model->n_noises; noise++)
    for (guint i = 0; i < model->n_states; i++)
      {
        const BwNode strength = bw_derivative_by (model->graph, model->states[i].rate,
                                                  bw_graph_leaf (model->graph, BW_OP_NOISE, noise));
        g_autoptr (GArray) nodes = bw_graph_reachable (model->graph, &strength, 1);

        for (guint k = 0; k < nodes->len; k++)
          if (bw_graph_takes_root (model->graph, g_array_index (nodes, BwNode, k)))
            return TRUE;
      }
  return FALSE;
}

static void
complete_flow (BwModel *model, BwNode *variance)
{
  BwGraph *graph = model->graph;
  const GArray *until = bw_model_formulas (model, BW_FORMULAS_UNTIL);
  g_autofree BwNode *strengths = g_new (BwNode, model->n_states);
  const Push push = { .strengths = strengths, .n_states = model->n_states };

  model->is_ito = has_root_in_strength (model);
  for (guint k = 0, noise = 0; k < model->statements->len; k++)
    {
      const BwStatement *statement = g_ptr_array_index (model->statements, k);

      if (statement->kind != BW_STATEMENT_NOISE)
        continue;
      for (guint i = 0; i < model->n_states; i++)
        strengths[i] = bw_derivative_by (graph, model->states[i].rate, bw_graph_leaf (graph, BW_OP_NOISE, noise));
      noise++;
      if (statement->is_stratonovich == model->is_ito && (model->form & BW_FORM_AS_TYPED) == 0)
        correct (model, &push, model->is_ito ? 0.5 : -0.5);
      if (until->len > 0)
        {
          BwNode shake = g_array_index (until, BwNode, 0);

          bw_derivative_of (graph, &shake, 1, seed_push, &push);
          *variance = OP (ADD, *variance, OP (MULTIPLY, shake, shake));
        }
    }
}

void
bw_noise_complete (BwModel *model)
{
  BwGraph *graph = model->graph;
  const gboolean keeps = (model->form & (BW_FORM_NOISE | BW_FORM_AS_TYPED)) != 0;
  BwNode variance = K (0);

  for (guint k = 0; k < model->n_named; k++)
    {
      model->named[k].node = without_noise (graph, model->named[k].node);
      model->named[k].uses &= ~BW_USES_NOISE;
    }
  for (guint i = 0; i < model->n_states; i++)
    {
      model->states[i].initial = without_noise (graph, model->states[i].initial);
      if (!keeps)
        model->states[i].rate = without_noise (graph, model->states[i].rate);
    }
  for (guint list = BW_FORMULAS_JUMPS; list < model->formulas->len && !keeps; list++)
    for (guint i = 0; i < model->n_states; i++)
      {
        BwNode *after = &g_array_index (bw_model_formulas (model, list), BwNode, i);

        *after = without_noise (graph, *after);
      }
  if (keeps && bw_dynamics_is_continuous (model->dynamics))
    complete_flow (model, &variance);
  if (bw_model_formulas (model, BW_FORMULAS_UNTIL)->len > 0)
    bw_model_add_formula (model, BW_FORMULAS_UNTIL, variance);
}
