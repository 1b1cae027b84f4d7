/* Rows of numbers and text: the table behind a plot, or a list of special points.
 *
 * Add the columns, then the cells row by row. Every function that adds does nothing on a NULL table, so that a
 * caller need not ask whether a table is wanted. */
#pragma once

#include <glib.h>

typedef struct _BwTable BwTable;

typedef enum
{
  BW_TABLE_CSV,
  BW_TABLE_TSV,
  BW_TABLE_LATEX,
  BW_TABLE_TEXT, /* aligned columns, rounded for reading */
} BwTableFormat;

BwTable *bw_table_new (void);
void bw_table_free (BwTable *table);

/* @name heads the column in CSV and TSV and is never translated. @label, label text that may be NULL, heads it
 * for people. */
void bw_table_add_column (BwTable *table, const char *name, const char *label);

/* NaN and NULL leave the cell empty. */
void bw_table_add_number (BwTable *table, double value);
void bw_table_add_numbers (BwTable *table, const double *values, gsize count);
void bw_table_add_text (BwTable *table, const char *text);

/* Leaves the rest of a row that has been started empty. */
void bw_table_end_row (BwTable *table);

guint bw_table_n_columns (const BwTable *table);
gsize bw_table_n_rows (const BwTable *table);
const char *bw_table_get_name (const BwTable *table, guint column);
const char *bw_table_get_label (const BwTable *table, guint column);

/* NaN, or NULL, where the cell holds the other kind or nothing. */
double bw_table_get_number (const BwTable *table, gsize row, guint column);
const char *bw_table_get_text (const BwTable *table, gsize row, guint column);

/* Text that a spreadsheet would take for a formula is written behind an apostrophe. @order is NULL, or every row's
 * index in the order wanted. */
char *bw_table_format (const BwTable *table, BwTableFormat format, const gsize *order);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwTable, bw_table_free)
