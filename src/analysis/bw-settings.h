/* The settings of one analysis of one model. A setting that is unset is automatic.
 *
 * An analysis lists its settings in a table of specs, from which come the command line's --KEY options, the keys
 * in a session file and the checks on both. Asking for a key that the analysis lacks is a programming error. */
#pragma once

#include "analysis/bw-definition.h"
#include "analysis/bw-setting-spec.h"
#include "base/bw-json.h"
#include "base/bw-limits.h"
#include "base/bw-number.h"
#include "model/bw-model.h"

#include <glib/gi18n.h>

/* What a comma does in the setting's text. */
BwCommas bw_setting_spec_get_commas (const BwSettingSpec *spec);

/* Every analysis has these as well, and the framework applies them. To the figure: x-limits, y-limits (ranges),
 * x-log, y-log (booleans), title, x-label, y-label (label text). To the input: hold and seed. */
extern const BwSettingSpec bw_view_specs[];

/* An analysis's own spec or one of bw_view_specs, or NULL. */
const BwSettingSpec *bw_analysis_find_spec (const BwAnalysis *analysis, const char *key);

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

/* Also items, and the NAME=VALUE of assignments. */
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
