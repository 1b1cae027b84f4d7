/* Shows a figure. A worker draws it; the main thread adds only what follows the pointer or a slider.
 *
 * Signal "drawn": void (BwCanvas *), when a new picture has arrived. */
#pragma once

#include "analysis/bw-result.h"
#include "plot/bw-draw.h"

#include <gtk/gtk.h>

#define BW_TYPE_CANVAS (bw_canvas_get_type ())
G_DECLARE_FINAL_TYPE (BwCanvas, bw_canvas, BW, CANVAS, GtkWidget)

/* @result as @view presents it, or nothing for NULL. */
void bw_canvas_show_result (BwCanvas *self, BwResult *result, const BwSettings *view);
void bw_canvas_show_figure (BwCanvas *self, BwFigure *figure);

/* Drawn faintly underneath. May be NULL. */
void bw_canvas_set_reference (BwCanvas *self, BwFigure *reference);
BwFigure *bw_canvas_get_reference (BwCanvas *self);

/* Marks a value on each axis; NaN for none. */
void bw_canvas_set_marks (BwCanvas *self, const double values[2]);

/* The pointer's place, for the read-out; NaN when it is elsewhere. */
void bw_canvas_set_pointer (BwCanvas *self, double x, double y);

/* The label text of the read-out, or NULL. Borrowed. */
const char *bw_canvas_get_readout (BwCanvas *self);

/* The rubber band of a box zoom; NULL for none. */
void bw_canvas_set_box (BwCanvas *self, const BwRect *box);

/* What is on the screen, borrowed. All are NULL until a picture has come. */
BwResult *bw_canvas_get_result (BwCanvas *self);
BwFigure *bw_canvas_get_figure (BwCanvas *self);
const BwFrame *bw_canvas_get_frame (BwCanvas *self);

/* Whether a newer picture is on its way. */
gboolean bw_canvas_is_drawing (BwCanvas *self);

/* Fills @current with the marks at @values that fit @figure's axes, and returns their number. */
guint bw_marks_to_current (const BwFigure *figure, const double values[2], BwCurrent current[2]);
