/* Turns syntax into nodes of a graph. Private to this folder. */
#pragma once

#include "model/bw-scope.h"

/* After an error these give a constant, so that the caller may check once, at the end. */
BwNode bw_lower (BwScope *scope, const BwExpr *expr);
BwNode bw_lower_named (BwScope *scope, BwDefinition *definition);

/* As bw_lower (), and fails with @complaint where the expression uses more than is @allowed. */
BwNode bw_lower_using (BwScope *scope, const BwExpr *expr, BwUses allowed, const char *complaint);

/* Finds the errors in a function that nothing calls. */
void bw_lower_rehearse (BwScope *scope, BwDefinition *definition);
