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

const BwSheetRow *bw_sheet_row (const BwSheet *sheet, guint row);

/* Past the end of a row, the cell is empty. */
const char *bw_sheet_cell (const BwSheet *sheet, guint row, guint column);
BwCellKind bw_sheet_kind (const BwSheet *sheet, guint row, guint column);

/* Whether the cell holds a number or a date. */
gboolean bw_sheet_has_value (const BwSheet *sheet, guint row, guint column);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwSheet, bw_sheet_free)
