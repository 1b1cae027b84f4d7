/* Turns the pointer and the keys on a canvas into linked clicks, zooming and panning. */
#pragma once

#include "app/bw-canvas.h"
#include "app/bw-links.h"

/* What dragging with the first button does. Shift makes it zoom and Control makes it pan. */
typedef enum
{
  BW_TOOL_POINT, /* or zoom, where pointing does nothing */
  BW_TOOL_ZOOM,
  BW_TOOL_PAN,
} BwTool;

#define BW_TYPE_NAVIGATOR (bw_navigator_get_type ())
G_DECLARE_FINAL_TYPE (BwNavigator, bw_navigator, BW, NAVIGATOR, GObject)

/* Signal "menu": void (BwNavigator *), for a click with the second button. */
BwNavigator *bw_navigator_new (BwCanvas *canvas, BwSession *session, guint pane);

/* FALSE while the canvas shows nothing of the pane's present view. */
gboolean bw_navigator_get_link (BwNavigator *self, BwLink *link);

void bw_navigator_set_tool (BwNavigator *self, BwTool tool);

/* In by @factor, about the middle. */
void bw_navigator_zoom (BwNavigator *self, double factor);
void bw_navigator_fit (BwNavigator *self);
