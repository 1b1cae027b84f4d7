/* What the views of equilibria share, and lend to other views. */
#pragma once

#include "analysis/bw-analysis.h"
#include "numerics/steady/bw-equilibria.h"

#define BW_SPEC_EQUILIBRIUM                                                                                        \
  {                                                                                                                \
    "equilibrium", BW_SETTING_INTEGER, N_ ("Equilibrium"),                                                         \
        N_ ("Its number in the list of equilibria; by default the one nearest the initial state"), 1, 1000         \
  }

/* For applies (): the model is autonomous, and not too large. */
gboolean bw_require_equilibria (const BwModel *model, GError **error);

/* Label text such as "u = 1.075" or "(z, y) = (0.03939, 0.731)". */
char *bw_state_describe (const BwModel *model, const double *state);

/* Such as "0.008174 ± 0.9759i". */
char *bw_root_describe (double complex root);

/* Filled where stable, hollow where not; with a label for the legend. */
BwStyle bw_equilibrium_style (const BwEquilibrium *point);

/* A notice of what any search of this model can miss. @narrowed is as in BwEquilibria. */
void bw_search_report (BwResult *result, const BwModel *model, gboolean narrowed);

/* Gives the result the search's status, and notices of what it left out. */
void bw_equilibria_report (const BwEquilibria *equilibria, const BwModel *model, BwResult *result);

/* The one that the "equilibrium" setting names. NULL where there is none, and then the result says so. */
const BwEquilibrium *bw_equilibria_choose (const BwEquilibria *equilibria, BwSystem *system, BwResult *result);

/* One sentence on an equilibrium's stability, and a notice where its roots are not all known. */
void bw_equilibrium_report (const BwEquilibrium *point, const BwModel *model, BwResult *result);

/* Its members, inside an object that the caller has begun. */
void bw_equilibrium_write (const BwEquilibrium *point, const BwModel *model, BwJson *json);

/* An axis for a swept parameter. */
BwAxis bw_sweep_axis (const BwModel *model, BwSweep sweep);
