#include "analysis/bw-settings.h"

#include "analysis/bw-assignment.h"
#include "analysis/bw-value.h"
#include "base/bw-error.h"
#include "base/bw-number.h"
#include "model/bw-symbol.h"

#include <math.h>

const BwSettingSpec bw_view_specs[] = {
  { "x-limits", BW_SETTING_RANGE, N_ ("Horizontal limits"), N_ ("The ends of the horizontal axis") },
  { "y-limits", BW_SETTING_RANGE, N_ ("Vertical limits"), N_ ("The ends of the vertical axis") },
  { "x-log", BW_SETTING_BOOLEAN, N_ ("Logarithmic horizontal axis"), N_ ("Use a logarithmic horizontal axis") },
  { "y-log", BW_SETTING_BOOLEAN, N_ ("Logarithmic vertical axis"), N_ ("Use a logarithmic vertical axis") },
  { "title", BW_SETTING_TEXT, N_ ("Title"), N_ ("The title of the plot") },
  { "x-label", BW_SETTING_TEXT, N_ ("Horizontal label"), N_ ("The label of the horizontal axis") },
  { "y-label", BW_SETTING_TEXT, N_ ("Vertical label"), N_ ("The label of the vertical axis") },
  { "seed", BW_SETTING_INTEGER, N_ ("Seed"),
    N_ ("Chooses the path of the noise, and the numbers that random() draws"), 0, 16777215 },
  { "noise-step", BW_SETTING_NUMBER, N_ ("Step of the noise"),
    N_ ("The longest time for which the noise is held constant"), 1e-100, 1e100 },
  { "hold", BW_SETTING_ASSIGNMENTS, N_ ("Hold"),
    N_ ("Parameters or initial values for this plot alone, as in “tau=0.2; u=1”") },
  { NULL },
};

struct _BwSettings
{
  const BwAnalysis *analysis;
  BwModel *model;
  guint n_own, n_values; /* the analysis's own come first */
  BwValue *values;
};

BwCommas
bw_setting_spec_get_commas (const BwSettingSpec *spec)
{
  if (spec->type == BW_SETTING_NUMBERS)
    return BW_COMMAS_LIST;
  return spec->type == BW_SETTING_TEXT || spec->type == BW_SETTING_ITEMS ? BW_COMMAS_TEXT : BW_COMMAS_DECIMAL;
}

static const BwSettingSpec *
find_in (const BwSettingSpec *specs, const char *key)
{
  for (; specs != NULL && specs->key != NULL; specs++)
    if (g_str_equal (specs->key, key))
      return specs;
  return NULL;
}

const BwSettingSpec *
bw_analysis_find_spec (const BwAnalysis *analysis, const char *key)
{
  const BwSettingSpec *own = find_in (analysis->specs, key);

  return own != NULL ? own : find_in (bw_view_specs, key);
}

BwSettings *
bw_settings_new (const BwAnalysis *analysis, BwModel *model)
{
  BwSettings *settings = g_new0 (BwSettings, 1);

  settings->analysis = analysis;
  settings->model = model != NULL ? bw_model_ref (model) : NULL;
  while (analysis->specs != NULL && analysis->specs[settings->n_own].key != NULL)
    settings->n_own++;
  settings->n_values = settings->n_own + G_N_ELEMENTS (bw_view_specs) - 1;
  settings->values = g_new0 (BwValue, settings->n_values);
  return settings;
}

BwSettings *
bw_settings_copy (const BwSettings *settings)
{
  BwSettings *copy = bw_settings_new (settings->analysis, settings->model);

  for (guint i = 0; i < settings->n_values; i++)
    copy->values[i] = bw_value_copy (&settings->values[i]);
  return copy;
}

void
bw_settings_free (BwSettings *settings)
{
  if (settings == NULL)
    return;
  for (guint i = 0; i < settings->n_values; i++)
    bw_value_clear (&settings->values[i]);
  g_clear_pointer (&settings->model, bw_model_unref);
  g_free (settings->values);
  g_free (settings);
}

const BwSettingSpec *
bw_settings_get_spec (const BwSettings *settings, guint index)
{
  if (index >= settings->n_values)
    return NULL;
  return index < settings->n_own ? &settings->analysis->specs[index] : &bw_view_specs[index - settings->n_own];
}

static int
find_key (const BwSettings *settings, const char *key)
{
  for (guint i = 0; i < settings->n_values; i++)
    if (g_str_equal (bw_settings_get_spec (settings, i)->key, key))
      return i;
  return -1;
}

static const BwValue *
value_of (const BwSettings *settings, const char *key)
{
  static const BwValue unset;
  int index = find_key (settings, key);

  g_return_val_if_fail (index >= 0, &unset);
  return &settings->values[index];
}

BwSettings *
bw_settings_convert (const BwSettings *settings, const BwAnalysis *analysis, BwModel *model)
{
  BwSettings *converted = bw_settings_new (analysis, model);

  for (guint i = 0; i < settings->n_values; i++)
    if (settings->values[i].text != NULL)
      bw_settings_parse (converted, bw_settings_get_spec (settings, i)->key, settings->values[i].text, NULL);
  return converted;
}

const BwAnalysis *
bw_settings_get_analysis (const BwSettings *settings)
{
  return settings->analysis;
}

BwModel *
bw_settings_get_model (const BwSettings *settings)
{
  return settings->model;
}

gboolean
bw_settings_equal (const BwSettings *a, const BwSettings *b)
{
  if (a->analysis != b->analysis)
    return FALSE;
  for (guint i = 0; i < a->n_values; i++)
    if (g_strcmp0 (a->values[i].text, b->values[i].text) != 0)
      return FALSE;
  return TRUE;
}

void
bw_settings_write_json (const BwSettings *settings, gboolean with_view, BwJson *json, const char *key)
{
  bw_json_begin_object (json, key);
  for (guint i = 0; i < (with_view ? settings->n_values : settings->n_own); i++)
    {
      const BwSettingSpec *spec = bw_settings_get_spec (settings, i);
      const BwValue *value = &settings->values[i];

      if (value->text == NULL)
        continue;
      if (spec->type == BW_SETTING_NUMBER || spec->type == BW_SETTING_INTEGER)
        bw_json_number (json, spec->key, value->number);
      else if (spec->type == BW_SETTING_BOOLEAN)
        bw_json_boolean (json, spec->key, value->number != 0);
      else
        bw_json_string (json, spec->key, value->text);
    }
  bw_json_end (json);
}

static void
refuse_key (const BwSettings *settings, const char *key, GError **error)
{
  g_autofree const char **keys = g_new0 (const char *, settings->n_values + 1);
  const char *nearest;

  for (guint i = 0; i < settings->n_values; i++)
    keys[i] = bw_settings_get_spec (settings, i)->key;
  nearest = bw_symbol_nearest (key, keys);
  if (nearest != NULL)
    g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("The analysis “%s” has no setting “%s”. Did you mean “%s”?"),
                 settings->analysis->name, key, nearest);
  else
    g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("The analysis “%s” has no setting “%s”"),
                 settings->analysis->name, key);
}

gboolean
bw_settings_parse (BwSettings *settings, const char *key, const char *text, GError **error)
{
  int index = find_key (settings, key);
  BwValue value;

  if (index < 0)
    {
      refuse_key (settings, key, error);
      return FALSE;
    }
  if (!bw_value_parse (&value, bw_settings_get_spec (settings, index), settings->model, text != NULL ? text : "",
                       error))
    return FALSE;
  bw_value_clear (&settings->values[index]);
  settings->values[index] = value;
  return TRUE;
}

gboolean
bw_settings_assign (BwSettings *settings, const char *const *assignments, GError **error)
{
  for (; assignments != NULL && *assignments != NULL; assignments++)
    {
      g_autofree char *key = NULL;
      g_autofree char *text = NULL;

      if (!bw_assignment_split (*assignments, &key, &text, error))
        return FALSE;
      if (!bw_settings_parse (settings, key, text, error))
        {
          g_prefix_error (error, "%s: ", key);
          return FALSE;
        }
    }
  return TRUE;
}

const char *
bw_settings_get_text (const BwSettings *settings, const char *key)
{
  return value_of (settings, key)->text;
}

gboolean
bw_settings_has (const BwSettings *settings, const char *key)
{
  int index = find_key (settings, key);

  return index >= 0 && settings->values[index].text != NULL;
}

double
bw_settings_get_number (const BwSettings *settings, const char *key)
{
  return value_of (settings, key)->number;
}

int
bw_settings_get_integer (const BwSettings *settings, const char *key)
{
  return (int) CLAMP (value_of (settings, key)->number, -G_MAXINT, G_MAXINT);
}

gboolean
bw_settings_get_boolean (const BwSettings *settings, const char *key)
{
  return value_of (settings, key)->number != 0;
}

guint
bw_settings_get_index (const BwSettings *settings, const char *key)
{
  return value_of (settings, key)->index;
}

BwSweep
bw_settings_get_sweep (const BwSettings *settings, const char *key)
{
  const BwValue *value = value_of (settings, key);

  return (BwSweep){ value->index, value->lo, value->hi };
}

gboolean
bw_settings_get_range (const BwSettings *settings, const char *key, double *lo, double *hi)
{
  const BwValue *value = value_of (settings, key);

  if (value->text == NULL)
    return FALSE;
  *lo = value->lo;
  *hi = value->hi;
  return TRUE;
}

const char *const *
bw_settings_get_names (const BwSettings *settings, const char *key)
{
  return (const char *const *) value_of (settings, key)->names;
}

const double *
bw_settings_get_numbers (const BwSettings *settings, const char *key, guint *count)
{
  GArray *numbers = value_of (settings, key)->numbers;

  *count = numbers != NULL ? numbers->len : 0;
  return numbers != NULL ? &g_array_index (numbers, double, 0) : NULL;
}

static void
set_or_unset (BwSettings *settings, const char *key, const char *text)
{
  g_return_if_fail (find_key (settings, key) >= 0);
  if (!bw_settings_parse (settings, key, text, NULL))
    bw_settings_parse (settings, key, NULL, NULL);
}

void
bw_settings_set_number (BwSettings *settings, const char *key, double value)
{
  const BwSettingSpec *spec = bw_analysis_find_spec (settings->analysis, key);

  g_return_if_fail (spec != NULL);
  if (spec->type == BW_SETTING_BOOLEAN)
    {
      set_or_unset (settings, key, value != 0 ? "true" : "false");
      return;
    }
  if (spec->min < spec->max)
    value = CLAMP (value, spec->min, spec->max);
  set_or_unset (settings, key, bw_number_exact (spec->type == BW_SETTING_INTEGER ? round (value) : value).text);
}

void
bw_settings_set_index (BwSettings *settings, const char *key, guint index)
{
  const BwSettingSpec *spec = bw_analysis_find_spec (settings->analysis, key);
  const BwModel *model = settings->model;

  g_return_if_fail (spec != NULL);
  if (spec->type == BW_SETTING_CHOICE)
    set_or_unset (settings, key, spec->choices[index].name);
  else if (spec->type == BW_SETTING_STATE)
    set_or_unset (settings, key, model != NULL && index < model->n_listed ? model->states[index].name : NULL);
  else
    set_or_unset (settings, key,
                  model != NULL && index < model->n_parameters ? model->parameters[index].name : NULL);
}

void
bw_settings_set_sweep (BwSettings *settings, const char *key, BwSweep sweep)
{
  g_autofree char *text = NULL;

  g_return_if_fail (settings->model != NULL && sweep.parameter < settings->model->n_parameters);
  text = g_strdup_printf ("%s=%s:%s", settings->model->parameters[sweep.parameter].name,
                          bw_number_exact (sweep.lo).text, bw_number_exact (sweep.hi).text);
  set_or_unset (settings, key, text);
}

void
bw_settings_set_range (BwSettings *settings, const char *key, double lo, double hi)
{
  g_autofree char *text = g_strdup_printf ("%s:%s", bw_number_exact (lo).text, bw_number_exact (hi).text);

  set_or_unset (settings, key, text);
}

void
bw_settings_set_numbers (BwSettings *settings, const char *key, const double *values, guint count)
{
  g_autoptr (GString) text = g_string_new (NULL);

  for (guint i = 0; i < count; i++)
    g_string_append_printf (text, "%s ", bw_number_exact (values[i]).text);
  set_or_unset (settings, key, text->str);
}

void
bw_settings_default_number (BwSettings *settings, const char *key, double value)
{
  if (!bw_settings_has (settings, key))
    bw_settings_set_number (settings, key, value);
}

void
bw_settings_default_index (BwSettings *settings, const char *key, guint index)
{
  if (!bw_settings_has (settings, key))
    bw_settings_set_index (settings, key, index);
}

static gboolean
sets_a_delay (const BwModel *model, guint parameter)
{
  for (guint i = 0; i < model->n_delays; i++)
    if (bw_model_depends_on (model, model->delays[i], parameter))
      return TRUE;
  return FALSE;
}

static void
default_sweep (BwSettings *settings, const char *key, gboolean delay)
{
  const BwModel *model = settings->model;
  const char *other = g_str_equal (key, "vary") ? "vary2" : "vary";

  for (guint i = 0; i < model->n_parameters && !bw_settings_has (settings, key); i++)
    if ((!bw_settings_has (settings, other) || bw_settings_get_index (settings, other) != i)
        && (!delay || sets_a_delay (model, i)))
      set_or_unset (settings, key, model->parameters[i].name);
}

void
bw_settings_default_sweep (BwSettings *settings, const char *key)
{
  default_sweep (settings, key, FALSE);
}

void
bw_settings_default_delay_sweep (BwSettings *settings, const char *key)
{
  default_sweep (settings, key, TRUE);
  default_sweep (settings, key, FALSE);
}
