/* Why a computation stopped. */
#pragma once

#include <glib.h>

typedef enum
{
  BW_STATUS_OK,
  BW_STATUS_DIVERGED, /* the solution blew up or stopped being a number */
  BW_STATUS_CANCELLED,
  BW_STATUS_STEP_TOO_SMALL, /* no step met the tolerance */
  BW_STATUS_STEP_LIMIT,     /* a loop used up its budget */
  BW_STATUS_MEMORY_LIMIT,
  BW_STATUS_NO_CONVERGENCE,
  BW_STATUS_SINGULAR,   /* a matrix could not be solved, or solutions are not isolated */
  BW_STATUS_UNDEFINED,  /* the model has no value here: a negative delay, say */
  BW_STATUS_UNRESOLVED, /* finished, but could not tell */
} BwStatus;

/* The name in JSON, never translated. */
const char *bw_status_name (BwStatus status);

/* A translated phrase in lower case, to follow "Stopped: ". */
const char *bw_status_describe (BwStatus status);
