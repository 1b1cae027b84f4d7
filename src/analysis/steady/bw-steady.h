/* What the views of equilibria share, and lend to other views. */
#pragma once

#include "analysis/bw-analysis.h"
#include "numerics/steady/bw-equilibria.h"

#define BW_SPEC_EQUILIBRIUM                                                                                        \
  {                                                                                                                \
    "equilibrium", BW_SETTING_INTEGER, N_ ("Equilibrium"),                                                         \
        N_ ("Its number in the list of equilibria; by default the one nearest the initial state"), 1, 1000         \
  }

/* Whatever has a negative population is drawn this faintly. */
#define BW_NEGATIVE_OPACITY 0.35

/* For applies (): the model is autonomous, and not too large. */
gboolean bw_require_equilibria (const BwModel *model, GError **error);

/* Label text such as "u = 1.075" or "(z, y) = (0.03939, 0.731)". Of many states it names those that are not zero.
 */
char *bw_state_describe (const BwModel *model, const double *state);

/* Such as "0.008174 ± 0.9759i". */
char *bw_root_describe (double complex root);

/* Filled where stable, hollow where not; with a label for the legend. */
BwStyle bw_equilibrium_style (const BwEquilibrium *point);

/* A notice of what any search of this model can miss. @narrowed is as in BwEquilibria. */
void bw_search_report (BwResult *result, const BwModel *model, gboolean narrowed);

/* Gives the result the search's status, and notices of what it left out. */
void bw_equilibria_report (const BwEquilibria *equilibria, const BwModel *model, BwResult *result);

/* Sentences on up to @most of them, but none on the negative ones, and one on a whole continuum. */
void bw_equilibria_describe (const BwEquilibria *equilibria, const BwModel *model, guint most, BwResult *result);

/* One sentence on an equilibrium's stability, and a notice where its roots are not all known. */
void bw_equilibrium_report (const BwEquilibrium *point, const BwModel *model, BwResult *result);

/* Its members, inside an object that the caller has begun. */
void bw_equilibrium_write (const BwEquilibrium *point, const BwModel *model, BwJson *json);

/* Say which totals are held, and write them as "conserved". @totals holds BwTotal. */
void bw_totals_report (const GArray *totals, const BwModel *model, BwResult *result);
void bw_totals_write (const GArray *totals, const BwModel *model, BwJson *json);

/* The lists "equilibria" and "conserved". */
void bw_equilibria_write (const BwEquilibria *equilibria, const BwModel *model, BwJson *json);

/* Limits that are equal, or NaN, are automatic. */
void bw_figure_set_state_axis (BwFigure *figure, BwAxisId id, const BwModel *model, guint state, BwInterval range);

/* An axis for a swept parameter. */
BwAxis bw_sweep_axis (const BwModel *model, BwSweep sweep);

/* A notice where states rest on a switch somewhere in @sweep, since no branch holds those. */
gboolean bw_steady_report_sliding (BwResult *result, const BwSystem *system, BwSweep sweep, const BwJob *job);
