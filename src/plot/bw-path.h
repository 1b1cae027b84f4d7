/* Lines and regions in pixels, cut down to what can be seen. cairo draws wrongly beyond about ±8·10⁶, and slowly
 * when points crowd, so both are dealt with here, in doubles. */
#pragma once

#include "plot/bw-frame-private.h"

/* The parts of @layer's line that lie within @clip, as BwPoint in pixels with NaN after each part. The path stays
 * within @tolerance of the line. */
GArray *bw_path_trace (const BwLayer *layer, const BwFrame *frame, BwRect clip, double tolerance);

/* The same for the outlines of @layer's regions. */
GArray *bw_path_outline (const BwLayer *layer, const BwFrame *frame, BwRect clip);
