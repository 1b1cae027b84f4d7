/* Builds a model's events and conditions. Private to this folder. */
#pragma once

#include "model/bw-scope.h"

/* For a statement `every`, `at` or `when`. */
void bw_events_add (BwScope *scope, BwModel *model, const BwStatement *statement);

/* Makes the condition in @text the first of BW_FORMULAS_UNTIL. */
void bw_events_add_until (BwScope *scope, BwModel *model, const char *text);

/* A map's event comes at the first step that is not before its time, and so is part of that step. */
void bw_events_fold_into_map (BwModel *model);
