/* The error domain for bad input. The command line exits with status 2 on any of these. */
#pragma once

#include <glib.h>

#define BW_ERROR (bw_error_quark ())

typedef enum
{
  BW_ERROR_SYNTAX,         /* a file that cannot be read as what it should be */
  BW_ERROR_VALUE,          /* a name or number that makes no sense where it stands */
  BW_ERROR_LIMIT,          /* past one of bw-limits.h */
  BW_ERROR_UNSUPPORTED,    /* well formed, but asks for something that Budworm cannot do */
  BW_ERROR_NOT_APPLICABLE, /* an analysis that does not apply to the model */
  BW_ERROR_AMBIGUOUS,      /* can be read in more than one way: the user must choose */
} BwError;

GQuark bw_error_quark (void);
