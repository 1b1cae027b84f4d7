/* Branches of equilibria and their special points as a figure, tables, JSON and sentences. */
#pragma once

#include "analysis/bw-analysis.h"
#include "base/bw-number.h"
#include "numerics/steady/bw-branches.h"

/* Adds the branches, solid where stable and dashed where not, and the special points, with state @state upwards.
 * Sets no axis. A special point's marker has the pick name "special", and its index as the id. */
void bw_diagram_draw (BwFigure *figure, const BwBranches *branches, const BwModel *model, guint state);

/* Limits for the axis of @state, for bw_figure_set_state_axis (). */
BwInterval bw_diagram_limits (const BwBranches *branches, const BwModel *model, guint state);

/* Gives the result the status, and notices of whatever was not resolved. */
void bw_diagram_report (BwResult *result, const BwBranches *branches, const BwModel *model);

/* Where each equilibrium is stable, and what is born where. */
void bw_diagram_add_findings (BwResult *result, const BwBranches *branches, const BwModel *model);

/* The arrays "branches", "points" and "conserved". */
void bw_diagram_write (BwJson *json, const BwBranches *branches, const BwModel *model);

/* A new table of the special points and their coefficients, without the negative ones. */
BwTable *bw_diagram_list_points (const BwBranches *branches, const BwModel *model);

/* A value of the parameter for people, with more digits in a narrow range. */
BwNumberText bw_diagram_value (const BwBranches *branches, double value);

/* Such as "supercritical Hopf, mode 0". */
char *bw_special_title (const BwSpecial *point, const BwModel *model);
