/* Figures as files, drawn by the routine that draws them on the screen. */
#pragma once

#include "plot/bw-draw.h"

#define BW_MAX_PANELS 4
#define BW_ONE_COLUMN_MM 85.0
#define BW_TWO_COLUMNS_MM 178.0

typedef enum
{
  BW_FORMAT_PNG,
  BW_FORMAT_SVG,
  BW_FORMAT_PDF,
} BwFormat;

/* Of the options, an export sets the theme, font size, scale and tag itself. */
typedef struct
{
  const BwFigure *figure;
  BwDrawOptions options;
} BwPanel;

/* Zero asks for the default. An export is always light. */
typedef struct
{
  BwFormat format;
  double width_mm;  /* two columns */
  double height_mm; /* what suits the width and the number of panels */
  double dpi;       /* 300: of a PNG, and of the images inside an SVG or PDF */
  double font_size; /* 9 points */
  gboolean greyscale;
  gboolean no_tags; /* leave (a), (b), … off several panels */
} BwExport;

/* Where panel @index of @count goes, in the window and in an export: two are stacked, three are two above one, and
 * four are two above two. */
BwRect bw_panel_rect (guint index, guint count, double width, double height);

/* From the ending of @path, in either case. FALSE if it is none of ours. */
gboolean bw_format_from_path (const char *path, BwFormat *format);

/* @settings, which may be NULL, with the defaults filled in for @count panels. */
BwExport bw_export_resolve (const BwExport *settings, guint count);

/* The same, where the one panel of a page shows @figure, which may be NULL: a row of frames has its own height. */
BwExport bw_export_resolve_for (const BwExport *settings, guint count, const BwFigure *figure);

/* Refuses, with BW_ERROR_VALUE or BW_ERROR_LIMIT, a size, resolution or font size that cannot be drawn. */
gboolean bw_export_check (const BwExport *settings, guint count, GError **error);

/* The page as an image of about @pixels across, for a preview. The caller destroys it. */
cairo_surface_t *bw_export_preview (const BwPanel *panels, guint count, const BwExport *settings, int pixels,
                                    GError **error);

GBytes *bw_export_to_bytes (const BwPanel *panels, guint count, const BwExport *settings, GError **error);
