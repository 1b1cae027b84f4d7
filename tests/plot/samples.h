/* Figures that use every kind of layer. The caller owns each. */
#pragma once

#include "plot/bw-figure.h"

#define SAMPLE_COUNT 8

BwFigure *sample_new (guint index);

/* The orbit diagram of the logistic map, with @columns × 500 dots. */
BwFigure *sample_cascade (guint columns);
