/* "NAME=VALUE", as --set, --init and a pane's "hold" take it. */
#pragma once

#include "model/bw-model.h"

/* Both halves are new strings, without spaces around them. */
gboolean bw_assignment_split (const char *assignment, char **name, char **value, GError **error);

gboolean bw_assignment_parse_parameter (const BwModel *model, const char *assignment, guint *parameter,
                                        double *value, GError **error);

/* Whether the name before the "=" is a state's. */
gboolean bw_assignment_is_initial (const BwModel *model, const char *assignment);

/* Applies assignments of either kind: to @parameters, and to the initial values of the model that comes back. */
BwModel *bw_assignments_apply (BwModel *model, const char *const *assignments, double *parameters, GError **error);
