/* A spatial mode as it is written: a number, or on a rectangle a pair. */
#pragma once

#include "analysis/bw-table.h"
#include "base/bw-json.h"
#include "base/bw-number.h"
#include "model/bw-model.h"

/* "3", or "(3, 1)". */
BwNumberText bw_mode_text (const BwModel *model, guint mode);
BwNumberText bw_mode_pair_text (BwModePair pair);

/* A number under @key, or a pair under "modes". */
void bw_json_mode (BwJson *json, const char *key, const BwModel *model, guint mode);
void bw_json_mode_pair (BwJson *json, const char *key, BwModePair pair);

/* One column, or two whose names end in "_x" and "_y"; and the cells for them. */
void bw_table_add_mode_columns (BwTable *table, const BwModel *model, const char *name, const char *label);
void bw_table_add_mode (BwTable *table, const BwModel *model, guint mode);
