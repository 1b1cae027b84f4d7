/* What one cell of a table can mean. */
#pragma once

#include <glib.h>

typedef enum
{
  BW_CELL_MISSING,
  BW_CELL_TEXT,
  BW_CELL_DATE,
  BW_CELL_PLAIN,        /* a number with no point or comma */
  BW_CELL_POINT,        /* a number only if the decimal mark is a point: 1.5, 1,234.5 */
  BW_CELL_COMMA,        /* only if it is a comma */
  BW_CELL_EITHER_POINT, /* 1.234: a fraction, or thousands */
  BW_CELL_EITHER_COMMA, /* 1,234 */
  BW_CELL_N_KINDS
} BwCellKind;

typedef enum
{
  BW_DATE_SEASON, /* 1990/91 */
  BW_DATE_DMY,
  BW_DATE_MDY,
  BW_DATE_YMD,
} BwDateOrder;

BwCellKind bw_cell_classify (const char *cell);

/* The number, with @mark as the decimal mark and the other as the mark of thousands; or NaN. */
double bw_cell_number (const char *cell, char mark);

/* The date in years, or NaN. A date that starts with a four-digit year or names its month reads the same in any
 * order but a season's. */
double bw_cell_date (const char *cell, BwDateOrder order);

/* The start of the day in years, or NaN if there is no such day. */
double bw_cell_day (double year, double month, double day);
