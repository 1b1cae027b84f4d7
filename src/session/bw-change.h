/* What a session holds, as the parts that an edit may change. */
#pragma once

#define BW_MAX_PANES 4

typedef enum
{
  BW_CHANGE_MODEL = 1 << 0, /* its text; parameters and states may have come or gone */
  BW_CHANGE_PARAMETERS = 1 << 1,
  BW_CHANGE_INITIAL = 1 << 2,
  BW_CHANGE_PANES = 1 << 3,    /* their number, or which analysis one shows */
  BW_CHANGE_SETTINGS = 1 << 4, /* of a pane or of the findings */
  BW_CHANGE_OBSERVED = 1 << 5,
  BW_CHANGE_HISTORY = 1 << 6, /* undo, redo or the modified mark may differ */
  BW_CHANGE_FIT = 1 << 7,     /* its set-up, or the list of fits */
} BwChange;
