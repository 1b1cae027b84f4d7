/* The settings of one analysis of one model. A setting that is unset is automatic.
 *
 * An analysis lists its settings in a table of specs, from which come the command line's --KEY options, the keys
 * in a session file and the checks on both. Asking for a key that the analysis lacks is a programming error. */
#pragma once

#include "base/bw-json.h"
#include "base/bw-limits.h"
#include "base/bw-number.h"
#include "model/bw-model.h"

#include <glib/gi18n.h>

typedef struct _BwAnalysis BwAnalysis;
typedef struct _BwSettings BwSettings;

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
} BwSettingSpec;

/* What a comma does in the setting's text. */
BwCommas bw_setting_spec_get_commas (const BwSettingSpec *spec);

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

/* Every analysis has these as well, and the framework applies them. To the figure: x-limits, y-limits (ranges),
 * x-log, y-log (booleans), title, x-label, y-label (label text). To the input: hold. */
extern const BwSettingSpec bw_view_specs[];

typedef struct
{
  guint parameter;
  double lo, hi; /* lo < hi */
} BwSweep;

/* @model, of which a reference is kept, is NULL only for an analysis that needs none. */
BwSettings *bw_settings_new (const BwAnalysis *analysis, BwModel *model);
BwSettings *bw_settings_copy (const BwSettings *settings);
void bw_settings_free (BwSettings *settings);

/* Settings for another analysis or model, with each value of @settings that is valid there. */
BwSettings *bw_settings_convert (const BwSettings *settings, const BwAnalysis *analysis, BwModel *model);

const BwAnalysis *bw_settings_get_analysis (const BwSettings *settings);
BwModel *bw_settings_get_model (const BwSettings *settings);
gboolean bw_settings_equal (const BwSettings *a, const BwSettings *b);

/* The analysis's own specs and then bw_view_specs; NULL past the last. */
const BwSettingSpec *bw_settings_get_spec (const BwSettings *settings, guint index);

/* An object of the values that are set, with or without those of bw_view_specs. */
void bw_settings_write_json (const BwSettings *settings, gboolean with_view, BwJson *json, const char *key);

/* Sets a value from what a person typed; NULL or "" unsets it. An unknown key or a bad value changes nothing. */
gboolean bw_settings_parse (BwSettings *settings, const char *key, const char *text, GError **error);

/* The same for each "KEY=VALUE", up to the first that fails. The message begins with its key. */
gboolean bw_settings_assign (BwSettings *settings, const char *const *assignments, GError **error);

/* Text that bw_settings_parse () reads back exactly, or NULL where the setting is unset. Borrowed. */
const char *bw_settings_get_text (const BwSettings *settings, const char *key);

/* FALSE also for a key that the analysis lacks. */
gboolean bw_settings_has (const BwSettings *settings, const char *key);

/* Where unset these give 0, FALSE or NULL, which BwRunOptions takes for "default". */
double bw_settings_get_number (const BwSettings *settings, const char *key);
int bw_settings_get_integer (const BwSettings *settings, const char *key);
gboolean bw_settings_get_boolean (const BwSettings *settings, const char *key);

/* The index of a choice, a state or a parameter. */
guint bw_settings_get_index (const BwSettings *settings, const char *key);
BwSweep bw_settings_get_sweep (const BwSettings *settings, const char *key);
gboolean bw_settings_get_range (const BwSettings *settings, const char *key, double *lo, double *hi);

/* Also the NAME=VALUE items of assignments. */
const char *const *bw_settings_get_names (const BwSettings *settings, const char *key);
const double *bw_settings_get_numbers (const BwSettings *settings, const char *key, guint *count);

/* A number, integer or boolean, brought within the spec's bounds. A value that cannot be valid unsets the key. */
void bw_settings_set_number (BwSettings *settings, const char *key, double value);
void bw_settings_set_index (BwSettings *settings, const char *key, guint index);
void bw_settings_set_sweep (BwSettings *settings, const char *key, BwSweep sweep);
void bw_settings_set_range (BwSettings *settings, const char *key, double lo, double hi);
void bw_settings_set_numbers (BwSettings *settings, const char *key, const double *values, guint count);

/* For an analysis's defaults (): each does nothing where the key is set. */
void bw_settings_default_number (BwSettings *settings, const char *key, double value);
void bw_settings_default_index (BwSettings *settings, const char *key, guint index);

/* Sweeps the first parameter that the other sweep does not, over its range. */
void bw_settings_default_sweep (BwSettings *settings, const char *key);

/* Sweeps the first parameter that a delay depends on, or else as above. */
void bw_settings_default_delay_sweep (BwSettings *settings, const char *key);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwSettings, bw_settings_free)
