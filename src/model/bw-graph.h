/* Expressions as one graph, in which equal subexpressions are the same node. A node's operands come before it. */
#pragma once

#include "model/bw-random.h"

#include <glib.h>

typedef guint32 BwNode;
#define BW_NO_NODE G_MAXUINT32

typedef enum
{
  /* Leaves */
  BW_OP_CONSTANT,
  BW_OP_PARAMETER, /* index: the parameter */
  BW_OP_ARGUMENT,  /* index: block × states + state, where block 0 is now and block j + 1 is delay j ago */
  BW_OP_TIME,
  BW_OP_POSITION, /* index: 0 for x, 1 for y */
  BW_OP_SEED,
  BW_OP_NOISE,     /* index: the noise */
  BW_OP_DIRECTION, /* index: a component of a direction in which a derivative is taken */
  BW_OP_TERM,      /* index: a BwSpaceTerm, which reaches across space. No program holds one */
  /* One operand */
  BW_OP_NEGATE,
  BW_OP_ABS,
  BW_OP_SQRT,
  BW_OP_SIGN,
  BW_OP_HEAVISIDE, /* 1 at zero */
  BW_OP_FLOOR,
  BW_OP_NOT,
  BW_OP_EXP,
  BW_OP_LOG,
  BW_OP_LOG10,
  BW_OP_EXPM1,
  BW_OP_LOG1P,
  BW_OP_SIN,
  BW_OP_COS,
  BW_OP_TAN,
  BW_OP_ASIN,
  BW_OP_ACOS,
  BW_OP_ATAN,
  BW_OP_SINH,
  BW_OP_COSH,
  BW_OP_TANH,
  BW_OP_ERF,
  /* Two operands */
  BW_OP_POWER,
  BW_OP_ATAN2,
  BW_OP_RANDOM, /* bw_random_draw () */
  BW_OP_ADD,
  BW_OP_SUBTRACT,
  BW_OP_MULTIPLY,
  BW_OP_DIVIDE,
  BW_OP_MIN,
  BW_OP_MAX,
  BW_OP_LESS,
  BW_OP_LESS_EQUAL,
  BW_OP_EQUAL,
  BW_OP_NOT_EQUAL,
  BW_OP_AND,
  BW_OP_OR,
  /* Three operands */
  BW_OP_IF,
  BW_N_OPS
} BwOp;

typedef enum
{
  BW_USES_PARAMETER = 1 << 0,
  BW_USES_STATE = 1 << 1,
  BW_USES_DELAYED = 1 << 2,
  BW_USES_TIME = 1 << 3,
  BW_USES_POSITION = 1 << 4,
  BW_USES_DIRECTION = 1 << 5,
  BW_USES_TERM = 1 << 6,
  BW_USES_SEED = 1 << 7,
  BW_USES_NOISE = 1 << 8,
} BwUses;

typedef struct
{
  BwOp op;
  BwNode operands[3];
  guint index;
  double value;
  BwUses uses;
} BwNodeInfo;

typedef struct _BwGraph BwGraph;

BwGraph *bw_graph_new (guint n_states);
BwGraph *bw_graph_copy (const BwGraph *graph);
void bw_graph_free (BwGraph *graph);
guint bw_graph_size (const BwGraph *graph);

/* Valid until the next node is added. */
const BwNodeInfo *bw_graph_node (const BwGraph *graph, BwNode node);

BwNode bw_graph_constant (BwGraph *graph, double value);
BwNode bw_graph_leaf (BwGraph *graph, BwOp op, guint index);

/* Operands that @op does not take are BW_NO_NODE. Constants are folded, and x + 0, 1·x and the like simplified. */
BwNode bw_graph_apply (BwGraph *graph, BwOp op, BwNode a, BwNode b, BwNode c);
gboolean bw_graph_is_constant (const BwGraph *graph, BwNode node, double value);

/* Whether @node is a root of something with a state in it, or a power of that which may not be whole. */
gboolean bw_graph_takes_root (const BwGraph *graph, BwNode node);

/* Whether @root holds a step that x or y can cross. */
gboolean bw_graph_jumps_in_space (const BwGraph *graph, BwNode root);

/* The nodes that @roots need, ascending. */
GArray *bw_graph_reachable (const BwGraph *graph, const BwNode *roots, guint n_roots);

/* What is to stand in place of @node, or BW_NO_NODE to keep it. It may add nodes. */
typedef BwNode (*BwReplaceFunc) (BwGraph *graph, BwNode node, gpointer user_data);

/* Rewrites each of @roots with the nodes that @replace names put in. */
void bw_graph_substitute (BwGraph *graph, BwNode *roots, guint n_roots, BwReplaceFunc replace, gpointer user_data);

guint bw_op_arity (BwOp op);

/* The function's name in the model language, or the operator's symbol. NULL for a leaf. */
const char *bw_op_name (BwOp op);
double bw_op_evaluate (BwOp op, double a, double b, double c);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwGraph, bw_graph_free)
