/* Text split into rows and cells, with the kind of each cell. Empty rows are left out. */
#pragma once

#include "text/bw-cell.h"

typedef struct
{
  guint line;
  guint first, count; /* its cells */
  gboolean is_comment;
} BwSheetRow;

typedef struct
{
  char separator; /* ' ' stands for any run of spaces and tabs */
  char *buffer;
  GPtrArray *cells;
  GByteArray *kinds;
  GArray *rows; /* of BwSheetRow */
} BwSheet;

/* A @separator of 0 is detected. The message of an error names no file. */
BwSheet *bw_sheet_new (const char *text, char separator, GError **error);
void bw_sheet_free (BwSheet *sheet);

static inline const BwSheetRow *
bw_sheet_row (const BwSheet *sheet, guint row)
{
  return &g_array_index (sheet->rows, BwSheetRow, row);
}

/* Past the end of a row, the cell is empty. */
static inline const char *
bw_sheet_cell (const BwSheet *sheet, guint row, guint column)
{
  const BwSheetRow *cells = bw_sheet_row (sheet, row);
  return column < cells->count ? sheet->cells->pdata[cells->first + column] : "";
}

static inline BwCellKind
bw_sheet_kind (const BwSheet *sheet, guint row, guint column)
{
  const BwSheetRow *cells = bw_sheet_row (sheet, row);
  return column < cells->count ? sheet->kinds->data[cells->first + column] : BW_CELL_MISSING;
}

/* Whether the cell holds a number or a date. */
static inline gboolean
bw_sheet_has_value (const BwSheet *sheet, guint row, guint column)
{
  return bw_sheet_kind (sheet, row, column) >= BW_CELL_DATE;
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwSheet, bw_sheet_free)
