/* What a setting may hold, and the settings that analyses share. */
#pragma once

#include "base/bw-limits.h"

#include <glib/gi18n.h>

typedef enum
{
  BW_SETTING_NUMBER,
  BW_SETTING_INTEGER,
  BW_SETTING_BOOLEAN,   /* true or false; --KEY and --no-KEY */
  BW_SETTING_CHOICE,    /* one of the spec's choices */
  BW_SETTING_SWEEP,     /* NAME=LO:HI, or NAME for the parameter's own range */
  BW_SETTING_RANGE,     /* LO:HI */
  BW_SETTING_STATE,     /* a state's name */
  BW_SETTING_PARAMETER, /* a parameter's name */
  BW_SETTING_NAMES,     /* A,B: states and named expressions */
  BW_SETTING_NUMBERS,   /* 1,2.5; with decimal commas, 1; 2,5 */
  BW_SETTING_TEXT,
  BW_SETTING_ITEMS,       /* texts between semicolons; the option may be repeated */
  BW_SETTING_ASSIGNMENTS, /* tau=0.2; u=1: parameters' values and states' initial values */
} BwSettingType;

typedef struct
{
  const char *name;  /* never translated */
  const char *label; /* marked with N_() */
} BwChoice;

typedef struct
{
  const char *key; /* lower case with hyphens; NULL ends a table */
  BwSettingType type;
  const char *label, *help; /* marked with N_() */
  double min, max;          /* of a number or an integer, both allowed; both 0 for no bounds */
  const char *fallback;     /* the default, as text, where it does not depend on the model */
  const BwChoice *choices;  /* ends with a NULL name */
  gboolean only_presents;   /* bw_result_present () reads it, and a change needs no new run */
} BwSettingSpec;

/* Specs that analyses share. FALLBACK is text, or NULL. */
#define BW_SPEC_VARY                                                                                               \
  {                                                                                                                \
    "vary", BW_SETTING_SWEEP, N_ ("Sweep"), N_ ("The parameter to sweep, and its range")                           \
  }
#define BW_SPEC_VARY2                                                                                              \
  {                                                                                                                \
    "vary2", BW_SETTING_SWEEP, N_ ("Second sweep"), N_ ("The second parameter to sweep, and its range")            \
  }
#define BW_SPEC_STEPS(MAX, FALLBACK)                                                                               \
  {                                                                                                                \
    "steps", BW_SETTING_INTEGER, N_ ("Steps"), N_ ("Values in a sweep, both ends included"), 2, MAX, FALLBACK      \
  }
#define BW_SPEC_TIME                                                                                               \
  {                                                                                                                \
    "time", BW_SETTING_NUMBER, N_ ("Duration"),                                                                    \
        N_ ("Length of a run, or iterations of a map, transient included"), 1e-100, 1e100                          \
  }
#define BW_SPEC_TOLERANCE                                                                                          \
  {                                                                                                                \
    "tolerance", BW_SETTING_NUMBER, N_ ("Tolerance"), N_ ("Relative error allowed in a step"), 1e-14, 0.1          \
  }
#define BW_SPEC_GRID                                                                                               \
  {                                                                                                                \
    "grid", BW_SETTING_INTEGER, N_ ("Grid"), N_ ("Intervals in space"), 4, BW_MAX_GRID                             \
  }
#define BW_SPEC_STATE                                                                                              \
  {                                                                                                                \
    "state", BW_SETTING_STATE, N_ ("State"), N_ ("The state to show")                                              \
  }
