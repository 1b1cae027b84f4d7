#include "base/bw-status.h"

#include <glib/gi18n.h>

static const struct
{
  const char *name;
  const char *phrase;
} statuses[] = {
  [BW_STATUS_OK] = { "ok", N_ ("finished") },
  [BW_STATUS_DIVERGED] = { "diverged", N_ ("the solution diverged") },
  [BW_STATUS_CANCELLED] = { "cancelled", N_ ("cancelled") },
  [BW_STATUS_STEP_TOO_SMALL] = { "step-too-small", N_ ("no step was small enough to meet the tolerance") },
  [BW_STATUS_STEP_LIMIT] = { "step-limit", N_ ("the limit on steps was reached") },
  [BW_STATUS_MEMORY_LIMIT] = { "memory-limit", N_ ("the limit on memory was reached") },
  [BW_STATUS_NO_CONVERGENCE] = { "no-convergence", N_ ("the iteration did not converge") },
  [BW_STATUS_SINGULAR] = { "singular", N_ ("the problem is singular") },
  [BW_STATUS_UNDEFINED] = { "undefined", N_ ("the model is undefined there") },
  [BW_STATUS_UNRESOLVED] = { "unresolved", N_ ("part of the answer could not be resolved") },
};

const char *
bw_status_name (BwStatus status)
{
  return statuses[status].name;
}

const char *
bw_status_describe (BwStatus status)
{
  return _ (statuses[status].phrase);
}
