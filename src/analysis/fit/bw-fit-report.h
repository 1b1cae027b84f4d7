/* What is said and saved of a fit. */
#pragma once

#include "analysis/bw-fit-record.h"
#include "analysis/bw-result.h"

#include <json-glib/json-glib.h>

/* bw-fit-json.c. The fit as members of the open object, and back from such an object, checked. */
void bw_fit_record_write (const BwFitRecord *self, BwJson *json);
gboolean bw_fit_record_read (BwFitRecord *self, JsonNode *node, GError **error);

/* bw-fit-report.c. Gives @result the status, the sentences, the JSON, and the estimates as its points. */
void bw_fit_record_report (const BwFitRecord *self, BwResult *result);

/* bw-fit-thresholds.c. The named expressions that the unknowns set, with their intervals. */
void bw_fit_record_report_derived (const BwFitRecord *self, BwResult *result);

/* The same file. On which side of the nearest bifurcations in @input's sweep the data puts the model. */
void bw_fit_record_report_sides (const BwFitRecord *self, const BwInput *input, BwResult *result, const BwJob *job);
