/* The unit interval in elements, with a polynomial of degree 8 on each, known at its Gauss–Lobatto points. They are
 * equal, unless the interval is cut into pieces.
 *
 * A *node* is one of those points; neighbours share theirs at the joint. A *point* counts a joint once for each
 * side, so that a slope may jump there. */
#pragma once

#include "structure/bw-interval.h"

#define BW_DEGREE 8
#define BW_ELEMENT_POINTS (BW_DEGREE + 1)
#define BW_LEAST_ELEMENTS 4
#define BW_MOST_CUTS 32

typedef struct
{
  guint count, n_nodes, n_points;
  double places[BW_ELEMENT_POINTS], weights[BW_ELEMENT_POINTS]; /* on an element of length 1 */
  double slopes[BW_ELEMENT_POINTS][BW_ELEMENT_POINTS];          /* at each point, of each Lagrange polynomial */
  double barycentric[BW_ELEMENT_POINTS];                        /* the leading coefficient of each */
  guint n_cuts;
  double cuts[BW_MOST_CUTS];  /* rising */
  guint joints[BW_MOST_CUTS]; /* the elements before each */
} BwElements;

BwElements bw_elements_make (guint count);

/* Shares the elements out among the pieces between @cuts, which are fewer than they. */
void bw_elements_cut (BwElements *self, const double *cuts, guint n_cuts);

double bw_elements_width (const BwElements *self, guint element);

/* The place of a node, and its weight in an integral. */
double bw_elements_place (const BwElements *self, guint node);
double bw_elements_weight (const BwElements *self, guint node);

static inline guint
bw_elements_node_of (guint point)
{
  return point - point / BW_ELEMENT_POINTS;
}

/* The weights that give the value at @share of the way through an element. */
void bw_elements_basis (const BwElements *self, double share, double weights[BW_ELEMENT_POINTS]);

/* The same at a @place from 0 to 1. Returns the first node. */
guint bw_elements_stencil (const BwElements *self, double place, double weights[BW_ELEMENT_POINTS]);

/* Each takes a value at every node. */
double bw_elements_value (const BwElements *self, const double *values, double place);
double bw_elements_mean (const BwElements *self, const double *values);
BwInterval bw_elements_extremes (const BwElements *self, const double *values);

/* The size of the highest two Legendre terms in any element, which is about the error. */
double bw_elements_tail (const BwElements *self, const double *values);
