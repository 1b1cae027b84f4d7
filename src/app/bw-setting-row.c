#include "app/bw-setting-row.h"

#include "analysis/bw-analysis.h"
#include "analysis/cycles/bw-cycles-study.h"
#include "app/bw-entry.h"
#include "app/bw-widgets.h"
#include "base/bw-number.h"
#include "plot/bw-label.h"

#include <math.h>

struct _BwSettingRow
{
  GtkListBoxRow parent_instance;
  char *key;
  char *needs; /* what the model must have, for the row to show; may be NULL */
  const BwSettingSpec *spec;
  /* Whichever of these the template has. */
  BwEntry *entry, *ends[2];
  GtkSwitch *toggle;
  GtkDropDown *choice;
  GPtrArray *names; /* what each item of the drop-down sets */
  double range[2];  /* in force, or NaN */
  gboolean is_set;  /* by the user */
  gboolean is_filling;
};

G_DEFINE_FINAL_TYPE (BwSettingRow, bw_setting_row, GTK_TYPE_LIST_BOX_ROW)

enum
{
  PROP_KEY = 1,
  PROP_NEEDS
};

static guint edited_signal;

static char *
offer (BwSettingRow *self, const char *text)
{
  char *complaint = NULL;
  if (!self->is_filling)
    g_signal_emit (self, edited_signal, 0, text, &complaint);
  return complaint;
}

static const char *
chosen_name (BwSettingRow *self)
{
  guint selected = gtk_drop_down_get_selected (self->choice);
  return selected < self->names->len ? self->names->pdata[selected] : "";
}

static void
on_chosen (BwSettingRow *self)
{
  g_autofree char *name = g_strdup (chosen_name (self));
  g_autofree char *complaint = offer (self, name);
  if (complaint != NULL)
    bw_show_toast (GTK_WIDGET (self), complaint);
}

static void
on_toggled (BwSettingRow *self)
{
  g_free (offer (self, gtk_switch_get_active (self->toggle) ? "true" : "false"));
}

/* Emptying either end makes the range automatic. */
static char *
on_end_commit (BwSettingRow *self, const char *text, BwEntry *entry)
{
  double ends[2] = { self->range[0], self->range[1] };
  guint edited = entry == self->ends[1];
  const char *other = gtk_editable_get_text (GTK_EDITABLE (self->ends[!edited]));
  BwCommaDoubt doubt;
  char *complaint;

  if (*text == '\0')
    return offer (self, self->choice != NULL ? chosen_name (self) : "");
  if ((complaint = bw_entry_parse_number (text, &ends[edited])) != NULL)
    return complaint;
  /* The other end may be waiting, refused because of this one's old value. */
  if (bw_entry_is_edited (self->ends[!edited]) && !bw_number_find_comma_doubt (other, 0, BW_COMMAS_DECIMAL, &doubt))
    bw_number_parse (other, &ends[!edited]);
  if (isnan (ends[!edited]))
    return g_strdup (_ ("Give the other end too."));
  if (!(ends[0] < ends[1]))
    return g_strdup (_ ("The lower end must be less than the upper."));
  g_autofree char *range =
      g_strdup_printf ("%s%s%s:%s", self->choice != NULL ? chosen_name (self) : "", self->choice != NULL ? "=" : "",
                       bw_number_exact (ends[0]).text, bw_number_exact (ends[1]).text);
  return offer (self, range);
}

static const char *
template_for (BwSettingType type)
{
  switch (type)
    {
    case BW_SETTING_BOOLEAN:
      return BW_UI ("rows/switch.ui");
    case BW_SETTING_CHOICE:
    case BW_SETTING_STATE:
    case BW_SETTING_PARAMETER:
      return BW_UI ("rows/choice.ui");
    case BW_SETTING_SWEEP:
      return BW_UI ("rows/sweep.ui");
    case BW_SETTING_RANGE:
      return BW_UI ("rows/range.ui");
    case BW_SETTING_NUMBER:
    case BW_SETTING_INTEGER:
      return BW_UI ("rows/number.ui");
    default:
      return BW_UI ("rows/text.ui");
    }
}

static gboolean
has_feature (const BwModel *model, const BwAnalysis *analysis, const char *feature)
{
  const gboolean is_flow = bw_dynamics_is_continuous (model->dynamics);
  const gboolean is_noisy = model->n_noises > 0 && (analysis->flags & BW_ANALYSIS_USES_NOISE) != 0;

  if (g_str_equal (feature, "space"))
    return model->space->has_domain;
  if (g_str_equal (feature, "waves"))
    return bw_cycles_can_vary_in_space (model);
  if (g_str_equal (feature, "no-rectangle"))
    return !model->space->is_rectangle;
  if (g_str_equal (feature, "chance"))
    return model->uses_random || is_noisy;
  if (g_str_equal (feature, "white-noise"))
    return is_flow && is_noisy;
  if (g_str_equal (feature, "season"))
    return is_flow && bw_model_is_seasonal (model);
  g_return_val_if_fail (g_str_equal (feature, "flow"), TRUE);
  return is_flow;
}

static gpointer
take_control (BwSettingRow *self, GtkBuilder *builder, const char *id, const char *signal, GCallback handler,
              const char *name)
{
  GObject *control = gtk_builder_get_object (builder, id);
  if (control == NULL)
    return NULL;
  g_signal_connect_object (control, signal, handler, self, G_CONNECT_SWAPPED);
  bw_widget_set_accessible_label (GTK_WIDGET (control), name);
  return control;
}

static void
build (BwSettingRow *self, const BwSettingSpec *spec)
{
  g_autoptr (GtkBuilder) builder = gtk_builder_new_from_resource (template_for (spec->type));
  g_autofree char *name = bw_label_to_plain (_ (spec->label));
  g_autofree char *help = spec->help != NULL ? bw_label_to_plain (_ (spec->help)) : NULL;
  g_autofree char *lower = g_strdup_printf (_ ("%s, lower end"), name);
  g_autofree char *upper = g_strdup_printf (_ ("%s, upper end"), name);

  self->spec = spec;
  bw_label_show (GTK_LABEL (gtk_builder_get_object (builder, "label")), _ (spec->label));
  gtk_widget_set_tooltip_text (GTK_WIDGET (self), help);
  gtk_accessible_update_property (GTK_ACCESSIBLE (self), GTK_ACCESSIBLE_PROPERTY_DESCRIPTION,
                                  help != NULL ? help : "", -1);
  gtk_widget_set_name (GTK_WIDGET (self), spec->key);
  self->entry = take_control (self, builder, "entry", "commit", G_CALLBACK (offer), name);
  if (self->entry != NULL)
    bw_entry_set_commas (self->entry, bw_setting_spec_get_commas (spec));
  self->ends[0] = take_control (self, builder, "lower", "commit", G_CALLBACK (on_end_commit), lower);
  self->ends[1] = take_control (self, builder, "upper", "commit", G_CALLBACK (on_end_commit), upper);
  self->toggle = take_control (self, builder, "toggle", "notify::active", G_CALLBACK (on_toggled), name);
  self->choice = take_control (self, builder, "choice", "notify::selected", G_CALLBACK (on_chosen), name);
  gtk_list_box_row_set_child (GTK_LIST_BOX_ROW (self), GTK_WIDGET (gtk_builder_get_object (builder, "row")));
}

static void
add_item (BwSettingRow *self, GPtrArray *labels, const char *name, const char *label)
{
  g_ptr_array_add (self->names, g_strdup (name));
  g_ptr_array_add (labels, bw_label_to_plain (label));
}

/* "Automatic" is offered where the analysis can do without a value. */
static void
show_choice (BwSettingRow *self, const BwModel *model, const BwSettings *source, gboolean is_optional)
{
  g_autoptr (GPtrArray) labels = g_ptr_array_new_null_terminated (1, g_free, TRUE);
  BwSettingType type = self->spec->type;
  guint selected = 0;

  g_ptr_array_set_size (self->names, 0);
  if (is_optional || source == NULL)
    add_item (self, labels, "", type == BW_SETTING_SWEEP && source == NULL ? _ ("None") : _ ("Automatic"));
  if (source != NULL)
    selected = labels->len
               + (type == BW_SETTING_SWEEP ? bw_settings_get_sweep (source, self->key).parameter
                                           : bw_settings_get_index (source, self->key));
  if (type == BW_SETTING_CHOICE)
    for (const BwChoice *choice = self->spec->choices; choice->name != NULL; choice++)
      add_item (self, labels, choice->name, _ (choice->label));
  else if (type == BW_SETTING_STATE)
    for (guint i = 0; i < model->n_listed; i++)
      add_item (self, labels, model->states[i].name, model->states[i].symbol);
  else
    for (guint i = 0; i < model->n_parameters; i++)
      add_item (self, labels, model->parameters[i].name, model->parameters[i].symbol);
  bw_drop_down_show (self->choice, (const char *const *) labels->pdata, selected);
}

static void
show_range (BwSettingRow *self, const BwSettings *source)
{
  self->range[0] = self->range[1] = NAN;
  if (source != NULL && self->spec->type == BW_SETTING_SWEEP)
    {
      BwSweep sweep = bw_settings_get_sweep (source, self->key);
      self->range[0] = sweep.lo;
      self->range[1] = sweep.hi;
    }
  else if (source != NULL)
    bw_settings_get_range (source, self->key, &self->range[0], &self->range[1]);
  for (int i = 0; i < 2; i++)
    {
      bw_entry_show_number (self->ends[i], self->is_set ? self->range[i] : NAN);
      gtk_entry_set_placeholder_text (GTK_ENTRY (self->ends[i]),
                                      source != NULL ? bw_number_rounded (self->range[i], 5).text : _ ("auto"));
      gtk_widget_set_sensitive (GTK_WIDGET (self->ends[i]), source != NULL || self->choice == NULL);
    }
}

static void
show_text (BwSettingRow *self, const BwSettings *source)
{
  const char *text = source != NULL ? bw_settings_get_text (source, self->key) : NULL;
  BwNumberText rounded = source != NULL && self->spec->type == BW_SETTING_NUMBER
                             ? bw_number_rounded (bw_settings_get_number (source, self->key), 6)
                             : (BwNumberText){ "" };
  bw_entry_show (self->entry, self->is_set ? text : "");
  gtk_entry_set_placeholder_text (GTK_ENTRY (self->entry), self->is_set || text == NULL ? _ ("auto")
                                                           : rounded.text[0] != '\0'    ? rounded.text
                                                                                        : text);
}

void
bw_setting_row_show (BwSettingRow *self, const BwSettings *settings, const BwSettings *used)
{
  const BwSettingSpec *spec = bw_analysis_find_spec (bw_settings_get_analysis (settings), self->key);
  const BwModel *model = bw_settings_get_model (settings);
  gboolean applies =
      spec != NULL
      && (self->needs == NULL || has_feature (model, bw_settings_get_analysis (settings), self->needs));

  gtk_widget_set_visible (GTK_WIDGET (self), applies);
  if (!applies)
    return;
  if (self->spec == NULL)
    build (self, spec);
  self->is_set = bw_settings_has (settings, self->key);
  const BwSettings *source = self->is_set                                        ? settings
                             : used != NULL && bw_settings_has (used, self->key) ? used
                                                                                 : NULL;

  self->is_filling = TRUE;
  if (self->choice != NULL)
    show_choice (self, model, source, self->spec->fallback == NULL && self->spec->type != BW_SETTING_STATE);
  if (self->ends[0] != NULL)
    show_range (self, source);
  if (self->entry != NULL)
    show_text (self, source);
  if (self->toggle != NULL)
    gtk_switch_set_active (self->toggle, source != NULL && bw_settings_get_boolean (source, self->key));
  self->is_filling = FALSE;
}

GtkWidget *
bw_setting_row_new (const char *key)
{
  return g_object_new (BW_TYPE_SETTING_ROW, "key", key, NULL);
}

const char *
bw_setting_row_get_key (BwSettingRow *self)
{
  return self->key;
}

static void
bw_setting_row_set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  BwSettingRow *self = BW_SETTING_ROW (object);
  if (id == PROP_KEY)
    self->key = g_value_dup_string (value);
  else
    self->needs = g_value_dup_string (value);
}

static void
bw_setting_row_finalize (GObject *object)
{
  BwSettingRow *self = BW_SETTING_ROW (object);
  g_free (self->key);
  g_free (self->needs);
  g_ptr_array_unref (self->names);
  G_OBJECT_CLASS (bw_setting_row_parent_class)->finalize (object);
}

static void
bw_setting_row_class_init (BwSettingRowClass *klass)
{
  const GParamFlags flags = G_PARAM_WRITABLE | G_PARAM_CONSTRUCT_ONLY | G_PARAM_STATIC_STRINGS;
  GObjectClass *object_class = G_OBJECT_CLASS (klass);

  object_class->set_property = bw_setting_row_set_property;
  object_class->finalize = bw_setting_row_finalize;
  g_object_class_install_property (object_class, PROP_KEY, g_param_spec_string ("key", NULL, NULL, NULL, flags));
  g_object_class_install_property (object_class, PROP_NEEDS,
                                   g_param_spec_string ("needs", NULL, NULL, NULL, flags));
  edited_signal = g_signal_new ("edited", BW_TYPE_SETTING_ROW, G_SIGNAL_RUN_LAST, 0,
                                g_signal_accumulator_first_wins, NULL, NULL, G_TYPE_STRING, 1, G_TYPE_STRING);
  g_type_ensure (BW_TYPE_ENTRY);
}

static void
bw_setting_row_init (BwSettingRow *self)
{
  self->names = g_ptr_array_new_with_free_func (g_free);
  gtk_list_box_row_set_activatable (GTK_LIST_BOX_ROW (self), FALSE);
  gtk_widget_set_focusable (GTK_WIDGET (self), FALSE);
}
