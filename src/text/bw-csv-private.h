/* A table on its way to a series: first its layout, then its numbers, then its times. Each step returns FALSE
 * after bw_csv_fail (). */
#pragma once

#include "base/bw-error.h"
#include "text/bw-csv.h"
#include "text/bw-sheet.h"

typedef struct
{
  char *name;
  gboolean is_named;
  guint counts[BW_CELL_N_KINDS];
  gboolean is_dates;
  gboolean is_used; /* for the time, or to number the rows */
  double *values;   /* one a row of the body; NULL for a column of text */
} BwCsvColumn;

typedef struct
{
  const char *name;
  BwCsvOptions options;
  BwCsvQuestion question;
  GError *error;
  GPtrArray *notices;
  BwSheet *sheet;
  GArray *body; /* the sheet's rows that hold data */
  guint n_columns;
  BwCsvColumn *columns;
  double *t; /* one a row of the body */
  const char *time_name;
  gboolean in_years;
} BwCsvReader;

/* @row is the sheet's, or −1 for the table as a whole. */
gboolean bw_csv_fail (BwCsvReader *reader, BwError code, int row, const char *format, ...) G_GNUC_PRINTF (4, 5);
void bw_csv_notice (BwCsvReader *reader, const char *format, ...) G_GNUC_PRINTF (2, 3);
void bw_csv_offer (BwCsvReader *reader, BwCsvOption option, const char *value, const char *label);
gboolean bw_csv_chose (const BwCsvReader *reader, BwCsvOption option, const char *value);

/* The sheet's row for row @index of the body. */
guint bw_csv_row (const BwCsvReader *reader, guint index);

typedef enum
{
  BW_HEADING_OTHER,
  BW_HEADING_DAY,
  BW_HEADING_MONTH,
  BW_HEADING_TIME,
  BW_HEADING_YEAR,
  BW_HEADING_DATE,
} BwHeading;

/* What a heading says about time; the later, the likelier that it is the time column's. */
BwHeading bw_csv_classify_heading (const char *heading);

gboolean bw_csv_find_layout (BwCsvReader *reader);
gboolean bw_csv_find_time (BwCsvReader *reader);
