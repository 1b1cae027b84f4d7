/* Shorthand for building nodes, in a function that has `graph` at hand. Private to this folder. */
#pragma once

#include "model/bw-graph.h"

#define K(value) bw_graph_constant (graph, value)
#define CALL(op, a) bw_graph_apply (graph, BW_OP_##op, a, BW_NO_NODE, BW_NO_NODE)
#define OP(op, a, b) bw_graph_apply (graph, BW_OP_##op, a, b, BW_NO_NODE)
#define IF(a, b, c) bw_graph_apply (graph, BW_OP_IF, a, b, c)
