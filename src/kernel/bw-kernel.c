#include "base/bw-limits.h"
#include "kernel/bw-kernel-private.h"
#include "model/bw-derivative.h"
#include "model/bw-pointwise.h"
#include "model/bw-stable.h"

struct _BwKernel
{
  BwModel *model;
  BwStructure *structure;
  GMutex mutex, variants_mutex;
  GHashTable *programs;
  GHashTable *variants; /* kernels of the same model in another form, or sliding */
  BwGraph *rate_graph;
  GArray *rate_roots;
};

static void
free_program (gpointer program)
{
  bw_program_free (program);
}

static void
clear_kernel (gpointer data)
{
  BwKernel *kernel = data;

  bw_model_unref (kernel->model);
  bw_structure_free (kernel->structure);
  g_mutex_clear (&kernel->mutex);
  g_mutex_clear (&kernel->variants_mutex);
  g_hash_table_unref (kernel->programs);
  g_hash_table_unref (kernel->variants);
  g_clear_pointer (&kernel->rate_graph, bw_graph_free);
  g_clear_pointer (&kernel->rate_roots, g_array_unref);
}

BwKernel *
bw_kernel_new (BwModel *model)
{
  BwKernel *kernel = g_atomic_rc_box_new0 (BwKernel);

  kernel->model = bw_model_ref (model);
  g_mutex_init (&kernel->mutex);
  g_mutex_init (&kernel->variants_mutex);
  kernel->programs = g_hash_table_new_full (NULL, NULL, NULL, free_program);
  kernel->variants = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, (GDestroyNotify) bw_kernel_unref);
  return kernel;
}

BwKernel *
bw_kernel_ref (BwKernel *kernel)
{
  return g_atomic_rc_box_acquire (kernel);
}

void
bw_kernel_unref (BwKernel *kernel)
{
  g_atomic_rc_box_release_full (kernel, clear_kernel);
}

BwModel *
bw_kernel_get_model (const BwKernel *kernel)
{
  return kernel->model;
}

const BwStructure *
bw_kernel_get_structure (BwKernel *kernel)
{
  BwStructure *fresh;

  if (g_atomic_pointer_get (&kernel->structure) == NULL)
    {
      fresh = bw_structure_new (kernel->model);
      if (!g_atomic_pointer_compare_and_exchange (&kernel->structure, NULL, fresh))
        bw_structure_free (fresh);
    }
  return g_atomic_pointer_get (&kernel->structure);
}

static BwNode
seed_one_leaf (BwGraph *graph, const BwNodeInfo *leaf, gconstpointer data)
{
  const BwNodeInfo *chosen = data;

  return bw_graph_constant (graph, leaf->op == chosen->op && leaf->index == chosen->index);
}

static BwNode
seed_direction (BwGraph *graph, const BwNodeInfo *leaf, gconstpointer data)
{
  const guint *first = data;

  return leaf->op == BW_OP_ARGUMENT ? bw_graph_leaf (graph, BW_OP_DIRECTION, *first + leaf->index)
                                    : bw_graph_constant (graph, 0);
}

/* What moves along a tangent. */
typedef struct
{
  guint first;   /* the direction of the first argument */
  int clock;     /* the direction of t, or −1 */
  int parameter; /* that moves at the rate 1, or −1 */
} Tangent;

static int
unknown_at (const BwModel *model, guint number)
{
  return number < model->unknowns->len ? (int) g_array_index (model->unknowns, guint, number) : -1;
}

static BwNode
seed_tangent (BwGraph *graph, const BwNodeInfo *leaf, gconstpointer data)
{
  const Tangent *tangent = data;

  if (leaf->op == BW_OP_TIME && tangent->clock >= 0)
    return bw_graph_leaf (graph, BW_OP_DIRECTION, (guint) tangent->clock);
  if (leaf->op == BW_OP_PARAMETER)
    return bw_graph_constant (graph, (int) leaf->index == tangent->parameter);
  return seed_direction (graph, leaf, &tangent->first);
}

static void
derive_tail (BwGraph *graph, GArray *outputs, guint from, BwSeedFunc seed, gconstpointer data)
{
  bw_derivative_of (graph, &g_array_index (outputs, BwNode, from), outputs->len - from, seed, data);
}

static void
stabilise_tail (BwGraph *graph, GArray *outputs, guint from)
{
  if (outputs->len > from)
    bw_stable_rewrite (graph, &g_array_index (outputs, BwNode, from), outputs->len - from);
}

static void
add_rates (const BwModel *model, BwGraph *graph, GArray *outputs)
{
  for (guint i = 0; i < model->n_states; i++)
    g_array_append_val (outputs, model->states[i].rate);
  stabilise_tail (graph, outputs, outputs->len - model->n_states);
}

/* A tangent needs 1/b wherever the rate has a/b. Writing the rate with it too halves the divisions, which are what
 * a vector loop waits for. */
static void
add_rates_by_reciprocals (const BwModel *model, BwGraph *graph, GArray *outputs)
{
  const guint first = outputs->len;
  g_autofree BwNode *rewritten = NULL;
  g_autoptr (GArray) nodes = NULL;

  add_rates (model, graph, outputs);
  rewritten = g_new (BwNode, bw_graph_size (graph));
  nodes = bw_graph_reachable (graph, &g_array_index (outputs, BwNode, first), model->n_states);
  for (guint k = 0; k < nodes->len; k++)
    {
      const BwNode node = g_array_index (nodes, BwNode, k);
      BwNodeInfo info = *bw_graph_node (graph, node);
      BwNode *operands = info.operands;

      for (guint j = 0; j < bw_op_arity (info.op); j++)
        operands[j] = rewritten[operands[j]];
      if (info.op == BW_OP_DIVIDE && (bw_graph_node (graph, operands[1])->uses & BW_USES_STATE) != 0)
        {
          info.op = BW_OP_MULTIPLY;
          operands[1] = bw_graph_apply (graph, BW_OP_DIVIDE, bw_graph_constant (graph, 1), operands[1], BW_NO_NODE);
        }
      rewritten[node] =
          bw_op_arity (info.op) > 0 ? bw_graph_apply (graph, info.op, operands[0], operands[1], operands[2]) : node;
    }
  for (guint i = first; i < outputs->len; i++)
    g_array_index (outputs, BwNode, i) = rewritten[g_array_index (outputs, BwNode, i)];
}

static void
add_constants (const BwModel *model, GArray *outputs)
{
  g_array_append_vals (outputs, model->delays, model->n_delays);
  for (guint i = 0; i < model->n_states; i++)
    g_array_append_val (outputs, model->states[i].diffusion);
  g_array_append_val (outputs, model->length);
  for (guint i = 0; i < model->n_states; i++)
    g_array_append_val (outputs, model->states[i].lo_node);
  for (guint i = 0; i < model->n_states; i++)
    g_array_append_val (outputs, model->states[i].hi_node);
  g_array_append_val (outputs, model->breadth);
}

/* After the initial values in @outputs. */
static void
add_initial_slopes (const BwModel *model, BwGraph *graph, GArray *outputs)
{
  g_autoptr (GArray) initial = g_array_copy (outputs);

  for (guint k = 0; k <= model->unknowns->len; k++)
    {
      const BwNodeInfo by = k < model->unknowns->len
                                ? (BwNodeInfo){ .op = BW_OP_PARAMETER, .index = (guint) unknown_at (model, k) }
                                : (BwNodeInfo){ .op = BW_OP_TIME };

      g_array_append_vals (outputs, initial->data, initial->len);
      derive_tail (graph, outputs, outputs->len - initial->len, seed_one_leaf, &by);
    }
}

/* Row by row, and only by the arguments that the row holds, so that a sparse system costs what it should. */
static void
add_jacobian (const BwModel *model, BwGraph *graph, GArray *outputs, GArray *entries)
{
  g_autofree BwNode *slopes = g_new (BwNode, bw_graph_size (graph));

  for (guint i = 0; i < model->n_states; i++)
    {
      const BwNode rate = g_array_index (outputs, BwNode, i);
      g_autoptr (GArray) nodes = bw_graph_reachable (graph, &rate, 1);

      for (guint k = 0; k < nodes->len; k++)
        {
          const BwNodeInfo leaf = *bw_graph_node (graph, g_array_index (nodes, BwNode, k));
          const guint32 entry = i * (1 + model->n_delays) * model->n_states + leaf.index;

          if (leaf.op != BW_OP_ARGUMENT)
            continue;
          bw_derivative_forward (graph, nodes, seed_one_leaf, &leaf, slopes);
          g_array_append_val (outputs, slopes[rate]);
          g_array_append_val (entries, entry);
        }
    }
}

static BwProgram *
compile (const BwModel *model, BwProgramKind kind, guint index)
{
  const BwNodeInfo parameter = { .op = BW_OP_PARAMETER, .index = index };
  const guint n_arguments = (1 + model->n_delays) * model->n_states;
  g_autoptr (BwGraph) graph = bw_graph_copy (model->graph);
  g_autoptr (GArray) outputs = g_array_new (FALSE, FALSE, sizeof (BwNode));
  g_autoptr (GArray) entries = g_array_new (FALSE, FALSE, sizeof (guint32));
  const guint sets = kind == BW_PROGRAM_RATE || kind == BW_PROGRAM_FORM ? index : kind == BW_PROGRAM_MIXED;
  BwProgram *program;

  if (kind == BW_PROGRAM_CONSTANTS || kind == BW_PROGRAM_CONSTANT_SLOPES)
    add_constants (model, outputs);
  for (guint i = 0; kind == BW_PROGRAM_INITIAL && i < model->n_states; i++)
    g_array_append_val (outputs, model->states[i].initial);
  for (guint i = 0; kind == BW_PROGRAM_NAMED && i < model->n_named; i++)
    g_array_append_val (outputs, model->named[i].node);
  if (kind == BW_PROGRAM_FORMULAS || kind == BW_PROGRAM_FORMULA_SLOPES)
    {
      const GArray *list = bw_model_formulas (model, index % BW_LISTS_APART);

      g_array_append_vals (outputs, list->data, list->len);
    }
  stabilise_tail (graph, outputs, 0);
  if (kind == BW_PROGRAM_FORMULA_SLOPES)
    derive_tail (
        graph, outputs, 0, seed_tangent,
        &(Tangent){ .clock = (int) n_arguments,
                    .parameter = index < BW_LISTS_APART ? -1 : unknown_at (model, index / BW_LISTS_APART - 1) });
  if (kind == BW_PROGRAM_INITIAL && index > 0)
    add_initial_slopes (model, graph, outputs);
  if (kind == BW_PROGRAM_RATE && sets > 0)
    add_rates_by_reciprocals (model, graph, outputs);
  else if (kind >= BW_PROGRAM_RATE)
    add_rates (model, graph, outputs);

  if (kind == BW_PROGRAM_JACOBIAN)
    add_jacobian (model, graph, outputs, entries);
  if (kind == BW_PROGRAM_CONSTANT_SLOPES || kind == BW_PROGRAM_PARAMETER || kind == BW_PROGRAM_MIXED)
    derive_tail (graph, outputs, 0, seed_one_leaf, &parameter);
  for (guint set = 0; set < sets; set++)
    {
      const Tangent tangent = { .first = set * n_arguments,
                                .clock = -1,
                                .parameter = kind == BW_PROGRAM_RATE ? unknown_at (model, set) : -1 };

      if (kind == BW_PROGRAM_RATE)
        add_rates_by_reciprocals (model, graph, outputs);
      derive_tail (graph, outputs, outputs->len - model->n_states, seed_tangent, &tangent);
    }
  program = bw_program_new (model, graph, outputs,
                            kind == BW_PROGRAM_FORMULA_SLOPES ? n_arguments + 1 : sets * n_arguments);
  g_array_append_vals (program->entries, entries->data, entries->len);
  return program;
}

BwProgram *
bw_kernel_get_program (BwKernel *kernel, BwProgramKind kind, guint index)
{
  gpointer key = GUINT_TO_POINTER (index * 16 + kind);
  BwProgram *program, *fresh;

  g_mutex_lock (&kernel->mutex);
  program = g_hash_table_lookup (kernel->programs, key);
  g_mutex_unlock (&kernel->mutex);
  if (program != NULL)
    return program;

  /* Outside the lock, so that a large Jacobian holds up nobody who wants something else. */
  fresh = compile (kernel->model, kind, index);
  g_mutex_lock (&kernel->mutex);
  program = g_hash_table_lookup (kernel->programs, key);
  if (program == NULL)
    g_hash_table_insert (kernel->programs, key, program = fresh);
  g_mutex_unlock (&kernel->mutex);
  if (program != fresh)
    bw_program_free (fresh);
  return program;
}

const BwGraph *
bw_kernel_get_rate_graph (BwKernel *kernel, const BwNode **roots)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&kernel->mutex);

  if (kernel->rate_graph == NULL)
    {
      BwGraph *graph = bw_graph_copy (kernel->model->graph);
      const guint first_direction = 0;

      kernel->rate_roots = g_array_new (FALSE, FALSE, sizeof (BwNode));
      add_rates (kernel->model, graph, kernel->rate_roots);
      add_rates (kernel->model, graph, kernel->rate_roots);
      derive_tail (graph, kernel->rate_roots, kernel->model->n_states, seed_direction, &first_direction);
      kernel->rate_graph = graph;
    }
  *roots = &g_array_index (kernel->rate_roots, BwNode, 0);
  return kernel->rate_graph;
}

BwKernel *
bw_kernel_get_in_form (BwKernel *kernel, BwForm form)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&kernel->variants_mutex);
  g_autofree char *key = g_strdup_printf ("form %d", form);
  BwKernel *variant = g_hash_table_lookup (kernel->variants, key);

  if (variant == NULL)
    {
      g_autoptr (BwModel) model = bw_model_in_form (kernel->model, form, NULL, NULL);

      if (model == NULL)
        return NULL;
      g_hash_table_insert (kernel->variants, g_steal_pointer (&key), variant = bw_kernel_new (model));
    }
  return variant;
}

BwKernel *
bw_kernel_get_sliding (BwKernel *kernel, const BwSurfaceSet *set)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&kernel->variants_mutex);
  g_autoptr (GString) key = g_string_new ("sliding");
  BwKernel *variant;

  for (guint k = 0; k < set->count; k++)
    g_string_append_printf (key, " %u", set->surfaces[k]);
  variant = g_hash_table_lookup (kernel->variants, key->str);
  if (variant == NULL)
    {
      g_autoptr (BwModel) model = bw_sliding_derive (kernel->model, set);

      g_hash_table_insert (kernel->variants, g_strdup (key->str), variant = bw_kernel_new (model));
    }
  return variant;
}

BwKernel *
bw_kernel_get_pointwise (BwKernel *kernel)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&kernel->variants_mutex);
  BwKernel *variant = g_hash_table_lookup (kernel->variants, "pointwise");

  if (variant == NULL)
    {
      g_autoptr (BwModel) model = bw_pointwise_derive (kernel->model);

      g_hash_table_insert (kernel->variants, g_strdup ("pointwise"), variant = bw_kernel_new (model));
    }
  return variant;
}
