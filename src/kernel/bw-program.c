#include "kernel/bw-program.h"

#define PINNED G_MAXUINT32

typedef struct
{
  BwProgram *program;
  const BwGraph *graph;
  guint32 *registers; /* by node */
  guint32 *last_user; /* by node */
  GArray *free;       /* registers whose values are dead */
} Allocator;

static gboolean
varies (const BwNodeInfo *info)
{
  return (info->uses & ~BW_USES_PARAMETER) != 0;
}

static guint32
leaf_register (BwProgram *program, const BwNodeInfo *info)
{
  switch (info->op)
    {
    case BW_OP_TIME:
      return BW_REGISTER_TIME;
    case BW_OP_POSITION:
      return BW_REGISTER_POSITION + info->index;
    case BW_OP_SEED:
      return BW_REGISTER_SEED;
    case BW_OP_PARAMETER:
      return BW_REGISTER_PARAMETERS + info->index;
    case BW_OP_NOISE:
      return program->first_noise + info->index;
    case BW_OP_ARGUMENT:
      return program->first_argument + info->index;
    case BW_OP_DIRECTION:
      return program->first_direction + info->index;
    default:
      g_array_append_vals (program->literals, &(BwLiteral){ program->n_registers, info->value }, 1);
      return program->n_registers++;
    }
}

static void
emit (Allocator *allocator, BwNode node, const BwNodeInfo *info)
{
  BwInstruction instruction = { .op = info->op };
  GArray *spare = allocator->free;

  if (varies (info) && spare->len > 0)
    {
      instruction.target = g_array_index (spare, guint32, spare->len - 1);
      g_array_set_size (spare, spare->len - 1);
    }
  else
    instruction.target = allocator->program->n_registers++;
  allocator->registers[node] = instruction.target;
  for (guint j = 0; j < 3; j++)
    {
      const BwNode operand = info->operands[j < bw_op_arity (info->op) ? j : 0];

      instruction.operands[j] = allocator->registers[operand];
      if (allocator->last_user[operand] == node)
        {
          g_array_append_val (spare, instruction.operands[j]);
          allocator->last_user[operand] = PINNED;
        }
    }
  g_array_append_val (varies (info) ? allocator->program->body : allocator->program->setup, instruction);
}

static void
find_last_users (Allocator *allocator, const GArray *nodes, const GArray *outputs)
{
  for (guint i = 0; i < nodes->len; i++)
    {
      const BwNode node = g_array_index (nodes, BwNode, i);
      const BwNodeInfo *info = bw_graph_node (allocator->graph, node);

      allocator->last_user[node] = PINNED;
      for (guint j = 0; j < bw_op_arity (info->op); j++)
        {
          const BwNodeInfo *operand = bw_graph_node (allocator->graph, info->operands[j]);

          if (varies (operand) && bw_op_arity (operand->op) > 0)
            allocator->last_user[info->operands[j]] = node;
        }
    }
  for (guint i = 0; i < outputs->len; i++)
    allocator->last_user[g_array_index (outputs, BwNode, i)] = PINNED;
}

BwProgram *
bw_program_new (const BwModel *model, const BwGraph *graph, const GArray *outputs, guint n_directions)
{
  g_autoptr (GArray) nodes =
      bw_graph_reachable (graph, (const BwNode *) (gconstpointer) outputs->data, outputs->len);
  g_autoptr (GArray) spare = g_array_new (FALSE, FALSE, sizeof (guint32));
  g_autofree guint32 *registers = g_new (guint32, bw_graph_size (graph));
  g_autofree guint32 *last_user = g_new (guint32, bw_graph_size (graph));
  BwProgram *program = g_new0 (BwProgram, 1);
  Allocator allocator = { program, graph, registers, last_user, spare };

  program->first_noise = BW_REGISTER_PARAMETERS + model->n_parameters;
  program->first_argument = program->first_noise + model->n_noises;
  program->first_direction = program->first_argument + (1 + model->n_delays) * model->n_states;
  program->n_registers = program->first_direction + n_directions;
  program->literals = g_array_new (FALSE, FALSE, sizeof (BwLiteral));
  program->setup = g_array_new (FALSE, FALSE, sizeof (BwInstruction));
  program->body = g_array_new (FALSE, FALSE, sizeof (BwInstruction));
  program->outputs = g_array_new (FALSE, FALSE, sizeof (guint32));
  program->entries = g_array_new (FALSE, FALSE, sizeof (guint32));
  find_last_users (&allocator, nodes, outputs);
  for (guint i = 0; i < nodes->len; i++)
    {
      const BwNode node = g_array_index (nodes, BwNode, i);
      const BwNodeInfo *info = bw_graph_node (graph, node);

      if (bw_op_arity (info->op) == 0)
        registers[node] = leaf_register (program, info);
      else
        emit (&allocator, node, info);
    }
  for (guint i = 0; i < outputs->len; i++)
    g_array_append_val (program->outputs, registers[g_array_index (outputs, BwNode, i)]);
  return program;
}

void
bw_program_free (BwProgram *program)
{
  g_array_unref (program->literals);
  g_array_unref (program->setup);
  g_array_unref (program->body);
  g_array_unref (program->outputs);
  g_array_unref (program->entries);
  g_free (program);
}
