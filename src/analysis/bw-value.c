#include "analysis/bw-value.h"

#include "analysis/bw-assignment.h"
#include "base/bw-error.h"
#include "base/bw-number.h"

#include <math.h>

#define MAX_TEXT_BYTES 65536

static gboolean G_GNUC_PRINTF (2, 3) refuse (GError **error, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_propagate_error (error, g_error_new_valist (BW_ERROR, BW_ERROR_VALUE, format, arguments));
  va_end (arguments);
  return FALSE;
}

static gboolean
parse_bounded (const BwSettingSpec *spec, const char *text, double *number, GError **error)
{
  gboolean integer = spec->type == BW_SETTING_INTEGER;
  double limit = integer ? G_MAXINT : G_MAXDOUBLE;
  double min = spec->min < spec->max ? spec->min : -limit;
  double max = spec->min < spec->max ? MIN (spec->max, limit) : limit;

  if (!bw_number_parse (text, number))
    return refuse (error, _ ("Expected a number, not “%s”"), text);
  if (integer && *number != floor (*number))
    return refuse (error, _ ("Expected a whole number, not “%s”"), text);
  if (*number < min || *number > max)
    {
      g_set_error (error, BW_ERROR, *number > max ? BW_ERROR_LIMIT : BW_ERROR_VALUE,
                   _ ("Expected a number from %s to %s, not %s"), bw_number_exact (min).text,
                   bw_number_exact (max).text, text);
      return FALSE;
    }
  return TRUE;
}

static gboolean
parse_number (BwValue *value, const BwSettingSpec *spec, const char *text, GError **error)
{
  if (!parse_bounded (spec, text, &value->number, error))
    return FALSE;
  value->text = spec->type == BW_SETTING_INTEGER ? g_strdup_printf ("%d", (int) value->number)
                                                 : g_strdup (bw_number_exact (value->number).text);
  return TRUE;
}

static gboolean
parse_boolean (BwValue *value, const char *text, GError **error)
{
  if (!g_str_equal (text, "true") && !g_str_equal (text, "false"))
    return refuse (error, _ ("Expected “true” or “false”, not “%s”"), text);
  value->number = g_str_equal (text, "true");
  value->text = g_strdup (text);
  return TRUE;
}

static gboolean
parse_choice (BwValue *value, const BwSettingSpec *spec, const char *text, GError **error)
{
  g_autoptr (GString) names = g_string_new (NULL);

  for (guint i = 0; spec->choices[i].name != NULL; i++)
    {
      if (g_str_equal (spec->choices[i].name, text))
        {
          value->index = i;
          value->text = g_strdup (text);
          return TRUE;
        }
      g_string_append_printf (names, "%s%s", i > 0 ? ", " : "", spec->choices[i].name);
    }
  return refuse (error, _ ("“%s” is not one of the choices: %s"), text, names->str);
}

static gboolean
parse_ends (BwValue *value, const char *text, GError **error)
{
  g_auto (GStrv) ends = g_strsplit (text, ":", 3);

  if (g_strv_length (ends) != 2 || !bw_number_parse (ends[0], &value->lo) || !bw_number_parse (ends[1], &value->hi))
    return refuse (error, _ ("Expected a range as LO:HI, not “%s”"), text);
  if (value->lo >= value->hi)
    return refuse (error, _ ("In the range %s, the first number must be less than the second"), text);
  if (!isfinite (value->hi - value->lo))
    return refuse (error, _ ("The range %s is too wide to compute with"), text);
  return TRUE;
}

static gboolean
parse_range (BwValue *value, const char *text, GError **error)
{
  if (!parse_ends (value, text, error))
    return FALSE;
  value->text = g_strdup_printf ("%s:%s", bw_number_exact (value->lo).text, bw_number_exact (value->hi).text);
  return TRUE;
}

static gboolean
parse_sweep (BwValue *value, const BwModel *model, const char *text, GError **error)
{
  const char *equals = strchr (text, '=');
  g_autofree char *name = g_strstrip (g_strndup (text, strcspn (text, "=")));
  int index = bw_model_find_parameter (model, name, error);

  if (index < 0)
    return FALSE;
  value->index = index;
  value->lo = model->parameters[index].lo;
  value->hi = model->parameters[index].hi;
  if (equals != NULL && !parse_ends (value, equals + 1, error))
    return FALSE;
  value->text = g_strdup_printf ("%s=%s:%s", model->parameters[index].name, bw_number_exact (value->lo).text,
                                 bw_number_exact (value->hi).text);
  return TRUE;
}

static gboolean
parse_name (BwValue *value, BwSettingType type, const BwModel *model, const char *text, GError **error)
{
  int index = (type == BW_SETTING_STATE ? bw_model_find_state : bw_model_find_parameter) (model, text, error);

  if (index < 0)
    return FALSE;
  value->index = index;
  value->text = g_strdup (type == BW_SETTING_STATE ? model->states[index].name : model->parameters[index].name);
  return TRUE;
}

/* The items that are not blank, without spaces around them. */
static GStrv
split_list (const char *text, const char *separators)
{
  GStrv items = g_strsplit_set (text, separators, -1);
  guint kept = 0;

  for (guint i = 0; items[i] != NULL; i++)
    if (*g_strstrip (items[i]) == '\0')
      g_free (items[i]);
    else
      items[kept++] = items[i];
  items[kept] = NULL;
  return items;
}

static gboolean
parse_names (BwValue *value, const BwModel *model, const char *text, GError **error)
{
  value->names = split_list (text, ",; ");
  if (value->names[0] == NULL)
    return refuse (error, _ ("Expected a list of names, not “%s”"), text);
  for (GStrv name = value->names; *name != NULL; name++)
    if (bw_model_find_state (model, *name, NULL) < 0 && bw_model_find_named (model, *name, NULL) < 0)
      return (model->n_named > 0 ? bw_model_find_named (model, *name, error)
                                 : bw_model_find_state (model, *name, error))
             >= 0;
  value->text = g_strjoinv (",", value->names);
  return TRUE;
}

static gboolean
parse_numbers (BwValue *value, const BwSettingSpec *spec, const char *text, GError **error)
{
  g_auto (GStrv) items = split_list (text, strchr (text, ';') != NULL ? ";" : ", ");
  g_autoptr (GString) exact = g_string_new (NULL);

  if (items[0] == NULL)
    return refuse (error, _ ("Expected a list of numbers, not “%s”"), text);
  value->numbers = g_array_new (FALSE, FALSE, sizeof (double));
  for (guint i = 0; items[i] != NULL; i++)
    {
      double number;

      if (!parse_bounded (spec, items[i], &number, error))
        return FALSE;
      g_array_append_val (value->numbers, number);
      g_string_append_printf (exact, "%s%s", i > 0 ? "," : "", bw_number_exact (number).text);
    }
  value->text = g_strdup (exact->str);
  return TRUE;
}

static gboolean
parse_assignments (BwValue *value, BwModel *model, const char *text, GError **error)
{
  g_autofree double *parameters = bw_model_default_parameters (model);
  g_autoptr (BwModel) applied = NULL;

  value->names = split_list (text, ";");
  if (value->names[0] == NULL)
    return refuse (error, _ ("Expected NAME=VALUE, not “%s”"), text);
  applied = bw_assignments_apply (model, (const char *const *) value->names, parameters, error);
  value->text = g_strjoinv ("; ", value->names);
  return applied != NULL;
}

static gboolean
parse_with_model (BwValue *value, const BwSettingSpec *spec, BwModel *model, const char *text, GError **error)
{
  if (model == NULL)
    return refuse (error, "%s", _ ("This setting needs a model"));
  switch (spec->type)
    {
    case BW_SETTING_SWEEP:
      return parse_sweep (value, model, text, error);
    case BW_SETTING_STATE:
    case BW_SETTING_PARAMETER:
      return parse_name (value, spec->type, model, text, error);
    case BW_SETTING_NAMES:
      return parse_names (value, model, text, error);
    default:
      return parse_assignments (value, model, text, error);
    }
}

static gboolean
parse_by_type (BwValue *value, const BwSettingSpec *spec, BwModel *model, const char *text, GError **error)
{
  switch (spec->type)
    {
    case BW_SETTING_NUMBER:
    case BW_SETTING_INTEGER:
      return parse_number (value, spec, text, error);
    case BW_SETTING_BOOLEAN:
      return parse_boolean (value, text, error);
    case BW_SETTING_CHOICE:
      return parse_choice (value, spec, text, error);
    case BW_SETTING_RANGE:
      return parse_range (value, text, error);
    case BW_SETTING_NUMBERS:
      return parse_numbers (value, spec, text, error);
    case BW_SETTING_ITEMS:
      value->names = split_list (text, ";");
      value->text = g_strjoinv ("; ", value->names);
      return value->names[0] != NULL || refuse (error, _ ("Expected NAME=VALUE, not “%s”"), text);
    case BW_SETTING_TEXT:
      value->text = g_strdup (text);
      return TRUE;
    default:
      return parse_with_model (value, spec, model, text, error);
    }
}

gboolean
bw_value_parse (BwValue *value, const BwSettingSpec *spec, BwModel *model, const char *text, GError **error)
{
  g_autofree char *trimmed = NULL;

  *value = (BwValue){ 0 };
  if (strlen (text) > MAX_TEXT_BYTES)
    {
      g_set_error (error, BW_ERROR, BW_ERROR_LIMIT, _ ("A setting may be at most %d bytes long"), MAX_TEXT_BYTES);
      return FALSE;
    }
  trimmed = g_strstrip (g_utf8_make_valid (text, -1));
  if (*trimmed == '\0' || parse_by_type (value, spec, model, trimmed, error))
    return TRUE;
  bw_value_clear (value);
  return FALSE;
}

BwValue
bw_value_copy (const BwValue *value)
{
  BwValue copy = *value;

  copy.text = g_strdup (value->text);
  copy.names = g_strdupv (value->names);
  copy.numbers = value->numbers != NULL ? g_array_ref (value->numbers) : NULL;
  return copy;
}

void
bw_value_clear (BwValue *value)
{
  g_free (value->text);
  g_strfreev (value->names);
  g_clear_pointer (&value->numbers, g_array_unref);
  *value = (BwValue){ 0 };
}
