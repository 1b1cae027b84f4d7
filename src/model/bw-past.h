/* How a model reads its own past: delays, memory () and window (). Private to this folder. */
#pragma once

#include "model/bw-scope.h"

/* For the @call of a @state at the time @when. */
BwNode bw_past_lower_delayed (BwScope *scope, const BwExpr *call, guint state, BwNode when);

/* @operands are the call's three, lowered. */
BwNode bw_past_lower_memory (BwScope *scope, const BwExpr *call, const BwNode *operands);
BwNode bw_past_lower_window (BwScope *scope, const BwExpr *call, const BwNode *operands);

/* Once the listed states have their initial values: builds the hidden states, and gives the model its delays. */
void bw_past_complete (BwScope *scope, BwModel *model);
