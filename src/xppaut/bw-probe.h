/* Evaluates a model's graph directly. An import or an export needs too few values to repay compiling it. */
#pragma once

#include "model/bw-model.h"

typedef struct
{
  const BwModel *model;
  const double *parameters; /* borrowed */
  double *arguments;        /* the states now, then each delay ago: the caller fills these in */
  double *values;           /* of each node */
  GArray *order;            /* the nodes that the rates, initial values and delays need */
  gsize work;               /* operations so far */
} BwProbe;

void bw_probe_init (BwProbe *probe, const BwModel *model, const double *parameters);
void bw_probe_clear (BwProbe *probe);

/* Fills in values[] for the rates, the initial values and the delays. */
void bw_probe_run (BwProbe *probe, double t);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (BwProbe, bw_probe_clear)
