/* What the ensemble's figure and report are made from. */
#pragma once

#include "analysis/bw-analysis.h"
#include "numerics/chance/bw-ensemble.h"
#include "numerics/chance/bw-noise-step.h"

/* In the order of the choices of the setting "view". */
typedef enum
{
  BW_ENSEMBLE_BANDS,
  BW_ENSEMBLE_DISTRIBUTION,
  BW_ENSEMBLE_WAIT,
} BwEnsembleView;

/* The runs at one set of parameters. */
typedef struct
{
  guint n_runs, n_failed;
  BwRunEnd failure; /* the first */
  BwSummary wait;   /* of the runs that met the condition */
  double step;
  BwBias bias;
} BwOutcome;

typedef struct
{
  const BwInput *input;
  const char *until; /* may be NULL */
  double duration;

  /* A row for each time, or in a sweep for each value of the parameter at the end of the runs. */
  guint n_rows;
  double *places;
  BwSummary *summaries; /* [row][state] */

  gboolean is_sweep;
  BwOutcome *outcomes;  /* for each row of a sweep; else one */
  const BwPaths *paths; /* NULL in a sweep */
} BwEnsembleStudy;

static inline const BwSummary *
bw_ensemble_study_summary (const BwEnsembleStudy *study, guint row, guint state)
{
  return &study->summaries[(gsize) row * study->input->model->n_listed + state];
}

/* bw-ensemble-figure.c. */
BwFigure *bw_ensemble_figure (const BwEnsembleStudy *study);

/* bw-ensemble-report.c: the JSON, the table, the findings and the doubts. */
void bw_ensemble_report (const BwEnsembleStudy *study, BwResult *result);
