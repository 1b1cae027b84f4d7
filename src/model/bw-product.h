/* A node as a list of factors over a list of factors, however it was bracketed. Private to this folder. */
#pragma once

#include "model/bw-graph.h"

#define BW_MOST_FACTORS 16

/* A whole power from this one up is one factor. Lower ones are split: they are quick, and far from overflow. */
#define BW_STEEP_POWER 5

typedef struct
{
  guint count;
  BwNode nodes[BW_MOST_FACTORS];
} BwFactors;

typedef struct
{
  gboolean negative;
  BwFactors above, below;
} BwProduct;

/* FALSE where there are too many factors. */
gboolean bw_product_split (const BwGraph *graph, BwNode node, BwProduct *product);
BwNode bw_product_join (BwGraph *graph, const BwProduct *product);

/* Takes each of @divisor's factors out of @product. FALSE, with @product spoilt, if one is not there. */
gboolean bw_product_divide_out (BwProduct *product, const BwProduct *divisor);

/* Removes one copy of @node, if there is one. */
gboolean bw_factors_remove (BwFactors *factors, BwNode node);

/* n, where @node is @base to the n as the graph multiplies it out; 1 for any other node. */
guint bw_product_whole_power (const BwGraph *graph, BwNode node, BwNode *base);
