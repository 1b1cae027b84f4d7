/* Lays observed data over a model's plots. Each function does nothing on a NULL figure or series. */
#pragma once

#include "base/bw-job.h"
#include "model/bw-model.h"
#include "plot/bw-figure.h"
#include "text/bw-observed.h"

/* The model's time in one unit of the data's. A doubt about it is left in @notice, which is translated and static.
 */
double bw_overlay_time_factor (const BwObserved *observed, const BwModel *model, const char **notice);

/* Adds the chosen column, scaled and shifted, to a figure whose x is the model's time, which runs from @from to
 * @to. With a NULL @model, the column is drawn as it was observed. */
void bw_overlay_series (BwFigure *figure, const BwObserved *observed, const BwModel *model, double from, double to);

/* Adds its spectrum to a figure whose x is the frequency in the model's time, with its highest point at @height. */
void bw_overlay_spectrum (BwFigure *figure, const BwObserved *observed, const BwModel *model, double height,
                          const BwJob *job);
