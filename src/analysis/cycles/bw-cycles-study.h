/* What the analyses of cycles share: the branches of equilibria and of cycles over the sweep in "vary". */
#pragma once

#include "analysis/bw-analysis.h"
#include "numerics/cycles/bw-cycles.h"

#define BW_SPEC_CYCLE_TOLERANCE                                                                                    \
  {                                                                                                                \
    "tolerance", BW_SETTING_NUMBER, N_ ("Tolerance"), N_ ("Relative error allowed in an orbit"), 1e-10, 1e-3,      \
        "1e-6"                                                                                                     \
  }
#define BW_SPEC_SIMULATION                                                                                         \
  {                                                                                                                \
    "simulation", BW_SETTING_BOOLEAN, N_ ("Start from the simulation"),                                            \
        N_ ("Also follow the cycles that runs from the initial values settle on, across the sweep"),               \
        .fallback = "true"                                                                                         \
  }

#define BW_SPEC_DOUBLINGS                                                                                          \
  {                                                                                                                \
    "doublings", BW_SETTING_INTEGER, N_ ("Doublings"),                                                             \
        N_ ("How many period doublings are followed, one after another"), 0, 8, G_STRINGIFY (BW_DEFAULT_DOUBLINGS) \
  }

/* In the order of the choices of the setting "show". */
typedef enum
{
  BW_SHOW_EXTREMES,
  BW_SHOW_PERIOD,
} BwCyclesShow;

/* It owns nothing. */
typedef struct
{
  const BwInput *input;
  BwSweep sweep;
  const BwParameter *parameter;
  const BwBranches *equilibria;
  const BwCycles *cycles;
} BwCyclesStudy;

gboolean bw_cycles_apply (const BwModel *model, GError **error);

/* The equilibria from which cycles are born over @sweep; none for a forced model. NULL, with an error, where that
 * has no season there. */
BwBranches *bw_cycles_prepare (BwSystem *system, BwSweep sweep, const BwJob *job, GError **error);

/* From the settings that both analyses have. */
BwCyclesOptions bw_cycles_read_options (const BwSettings *settings);

/* bw-cycles-figure.c. */
BwFigure *bw_cycles_figure (const BwCyclesStudy *study);

/* bw-cycles-report.c: the JSON and the tables. */
void bw_cycles_report (const BwCyclesStudy *study, BwResult *result);

/* The members of one orbit's object, without its braces. */
void bw_cycles_write_sample (BwJson *json, const BwModel *model, const BwCycleSample *sample);

/* bw-cycles-findings.c: the status and the notices on what was not followed, and the sentences. */
void bw_cycles_add_caveats (const BwCyclesStudy *study, BwResult *result);
void bw_cycles_add_findings (const BwCyclesStudy *study, BwResult *result);

/* The last outline of the stretch of one stability that begins at @first, which is not the branch's last. */
guint bw_cycles_stretch_end (const BwCycleBranch *branch, guint first);

/* Whether the cycle is stable on one side of the point. */
gboolean bw_cycles_point_matters (const BwCycleBranch *branch, const BwCyclePoint *point);
