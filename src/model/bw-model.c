#include "model/bw-model.h"

#include "base/bw-error.h"
#include "model/bw-symbol.h"

#include <glib/gi18n.h>

static void
free_texts (char *name, char *symbol, char *description)
{
  g_free (name);
  g_free (symbol);
  g_free (description);
}

static void
clear_model (gpointer data)
{
  BwModel *model = data;

  bw_graph_free (model->graph);
  g_ptr_array_unref (model->formulas);
  g_array_unref (model->terms);
  if (model->unheld != NULL)
    {
      g_free (model->parameters);
      g_free (model->states);
      bw_model_unref (model->unheld);
      return;
    }

  for (guint i = 0; i < model->n_parameters; i++)
    free_texts (model->parameters[i].name, model->parameters[i].symbol, model->parameters[i].description);
  for (guint i = 0; i < model->n_named; i++)
    free_texts (model->named[i].name, model->named[i].symbol, model->named[i].description);
  for (guint i = 0; i < model->n_states; i++)
    {
      free_texts (model->states[i].name, model->states[i].symbol, model->states[i].description);
      g_free (model->states[i].initial_text);
    }
  free_texts (model->title, model->source, model->time_unit);
  g_free (model->text);
  g_free (model->parameters);
  g_free (model->states);
  g_free (model->named);
  g_free (model->delays);
  g_clear_pointer (&model->pairs, g_array_unref);
  g_array_unref (model->events);
  g_array_unref (model->kernels);
  g_array_unref (model->windows);
  g_array_unref (model->periods);
  g_array_unref (model->unknowns);
  g_ptr_array_unref (model->statements);
}

BwModel *
bw_model_derive (BwModel *model, BwGraph *graph)
{
  BwModel *derived = g_atomic_rc_box_dup (sizeof *model, model);

  derived->unheld = bw_model_ref (model);
  derived->graph = graph;
  derived->terms = g_array_ref (model->terms);
  derived->formulas = g_ptr_array_new_with_free_func ((GDestroyNotify) g_array_unref);
  for (guint i = 0; i < model->formulas->len; i++)
    g_ptr_array_add (derived->formulas, g_array_copy (g_ptr_array_index (model->formulas, i)));
  derived->states = g_memdup2 (model->states, model->n_states * sizeof *model->states);
  derived->parameters = g_new0 (BwParameter, model->n_parameters + 1);
  for (guint i = 0; i < model->n_parameters; i++)
    derived->parameters[i] = model->parameters[i];
  return derived;
}

BwModel *
bw_model_ref (BwModel *model)
{
  return g_atomic_rc_box_acquire (model);
}

void
bw_model_unref (BwModel *model)
{
  g_atomic_rc_box_release_full (model, clear_model);
}

static int
find_spelled (const char *const *names, const char *name)
{
  g_autofree char *spelling = bw_symbol_spell (name);

  for (int i = 0; names[i] != NULL; i++)
    {
      g_autofree char *other = bw_symbol_spell (names[i]);

      if (g_str_equal (spelling, other))
        return i;
    }
  return -1;
}

static int
find (const char *const *names, const char *name, const char *complaint, GError **error)
{
  const char *nearest;
  int index;

  for (index = 0; names[index] != NULL; index++)
    if (g_str_equal (names[index], name))
      return index;
  index = find_spelled (names, name);
  if (index >= 0 || error == NULL)
    return index;
  nearest = bw_symbol_nearest (name, names);
  if (nearest != NULL)
    g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("%s: “%s”; did you mean “%s”?"), complaint, name, nearest);
  else if (names[0] != NULL && g_strv_length ((char **) names) <= 20)
    {
      g_autofree char *list = g_strjoinv (", ", (char **) names);

      g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("%s: “%s”; the model has %s"), complaint, name, list);
    }
  else
    g_set_error (error, BW_ERROR, BW_ERROR_VALUE, "%s: “%s”", complaint, name);
  return -1;
}

int
bw_model_find_parameter (const BwModel *model, const char *name, GError **error)
{
  g_autofree const char **names = g_new0 (const char *, model->n_parameters + 1);

  for (guint i = 0; i < model->n_parameters; i++)
    names[i] = model->parameters[i].name;
  return find (names, name, _ ("No such parameter"), error);
}

int
bw_model_find_state (const BwModel *model, const char *name, GError **error)
{
  g_autofree const char **names = g_new0 (const char *, model->n_states + 1);

  for (guint i = 0; i < model->n_listed; i++)
    names[i] = model->states[i].name;
  return find (names, name, _ ("No such state"), error);
}

int
bw_model_find_named (const BwModel *model, const char *name, GError **error)
{
  g_autofree const char **names = g_new0 (const char *, model->n_named + 1);

  for (guint i = 0; i < model->n_named; i++)
    names[i] = model->named[i].name;
  return find (names, name, _ ("No such named expression"), error);
}

double *
bw_model_default_parameters (const BwModel *model)
{
  double *values = g_new0 (double, model->n_parameters + 1);

  for (guint i = 0; i < model->n_parameters; i++)
    values[i] = model->parameters[i].value;
  return values;
}

gboolean
bw_model_depends_on (const BwModel *model, BwNode node, guint parameter)
{
  g_autoptr (GArray) nodes = bw_graph_reachable (model->graph, &node, 1);

  for (guint i = 0; i < nodes->len; i++)
    {
      const BwNodeInfo *info = bw_graph_node (model->graph, g_array_index (nodes, BwNode, i));

      if (info->op == BW_OP_PARAMETER && info->index == parameter)
        return TRUE;
    }
  return FALSE;
}

guint
bw_model_count_events (const BwModel *model, BwEventKind kind)
{
  guint count = 0;

  for (guint i = 0; i < model->events->len; i++)
    count += bw_model_event (model, i)->kind == kind;
  return count;
}

double
bw_model_value (const BwModel *model, BwNode root, const double *parameters)
{
  g_autoptr (GArray) nodes = bw_graph_reachable (model->graph, &root, 1);
  g_autofree double *values = g_new (double, root + 1);

  for (guint i = 0; i < nodes->len; i++)
    {
      const BwNode node = g_array_index (nodes, BwNode, i);
      const BwNodeInfo *info = bw_graph_node (model->graph, node);
      double v[3] = { 0 };

      for (guint j = 0; j < bw_op_arity (info->op); j++)
        v[j] = values[info->operands[j]];
      if (bw_op_arity (info->op) > 0)
        values[node] = bw_op_evaluate (info->op, v[0], v[1], v[2]);
      else if (info->op == BW_OP_PARAMETER)
        values[node] = parameters != NULL ? parameters[info->index] : model->parameters[info->index].value;
      else
        values[node] = info->value;
    }
  return values[root];
}

guint
bw_model_add_formula (BwModel *model, guint list, BwNode node)
{
  GArray *nodes = g_ptr_array_index (model->formulas, list);

  return g_array_append_val (nodes, node)->len - 1;
}
