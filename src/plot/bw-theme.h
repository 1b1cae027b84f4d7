/* The colours of a figure. */
#pragma once

#include "plot/bw-figure.h"

typedef enum
{
  BW_THEME_LIGHT,
  BW_THEME_DARK,
  BW_THEME_HIGH_CONTRAST,
  BW_THEME_HIGH_CONTRAST_DARK,
  BW_THEME_GREYSCALE,
} BwTheme;

typedef struct
{
  double red, green, blue;
} BwRgb;

#define BW_PALETTE_SIZE 8

/* @color is a palette index or a BwColorRole. */
BwRgb bw_theme_color (BwTheme theme, int color);

/* The colour at @fraction, from 0 to 1, along a colour bar. */
BwRgb bw_theme_map (BwTheme theme, BwMap map, double fraction);

/* @from, moved @fraction of the way to @to. */
BwRgb bw_rgb_mix (BwRgb from, BwRgb to, double fraction);
