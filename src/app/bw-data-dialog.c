#include "app/bw-data-dialog.h"

#include "app/bw-canvas.h"
#include "app/bw-entry.h"
#include "app/bw-links.h"
#include "app/bw-overlay-form.h"
#include "app/bw-pool.h"
#include "app/bw-widgets.h"
#include "text/bw-csv.h"

/* The values behind the items of each drop-down, after "Automatic". */
static const char *const choices[BW_CSV_N_OPTIONS][8] = {
  [BW_CSV_SEPARATOR] = { "comma", "semicolon", "tab", "bar", "space" },
  [BW_CSV_DECIMAL] = { "point", "comma" },
  [BW_CSV_DATES] = { "ymd", "dmy", "mdy" },
  [BW_CSV_HEADER] = { "yes", "no" },
  [BW_CSV_ENCODING] = { "UTF-8", "UTF-16", "WINDOWS-1252", "GBK" },
};

static const char *const drop_down_ids[BW_CSV_N_OPTIONS] = { "separator", "decimal", "dates",
                                                             "header",    "time",    "encoding" };

struct _BwDataDialog
{
  AdwWindow parent_instance;
  GtkDropDown *drop_downs[BW_CSV_N_OPTIONS];
  GtkStack *stack;
  GtkLabel *problem;
  GtkBox *answers;
  GtkWidget *add;
  BwCanvas *canvas;
  BwOverlayForm *form;
  BwSession *session;
  char *path;
  char *options[BW_CSV_N_OPTIONS];
  BwCsvQuestion question;
  BwObserved *observed;
  GCancellable *reading;
  gboolean is_filling, has_columns;
};

G_DEFINE_FINAL_TYPE (BwDataDialog, bw_data_dialog, ADW_TYPE_WINDOW)

typedef struct
{
  char *path;
  char *options[BW_CSV_N_OPTIONS];
  BwCsvQuestion question;
} Reading;

static void start_reading (BwDataDialog *self);

static void
reading_free (gpointer data)
{
  Reading *reading = data;
  for (int i = 0; i < BW_CSV_N_OPTIONS; i++)
    g_free (reading->options[i]);
  g_free (reading->path);
  g_free (reading);
}

static void
read_table (GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
  Reading *reading = data;
  GError *error = NULL;
  BwCsvOptions options;
  for (int i = 0; i < BW_CSV_N_OPTIONS; i++)
    options.values[i] = reading->options[i];
  BwObserved *observed = bw_csv_read (reading->path, &options, &reading->question, &error);
  if (observed != NULL)
    g_task_return_pointer (task, observed, (GDestroyNotify) bw_observed_unref);
  else
    g_task_return_error (task, error);
}

static void
show_observed (BwDataDialog *self, BwObserved *observed)
{
  g_clear_pointer (&self->observed, bw_observed_unref);
  self->observed = observed != NULL ? bw_observed_ref (observed) : NULL;
  bw_overlay_form_show (self->form, observed);
  gtk_widget_set_sensitive (GTK_WIDGET (self->form), observed != NULL);
  gtk_widget_set_sensitive (self->add, observed != NULL);
  if (observed == NULL)
    return;

  const BwObservedColumn *column = &observed->columns[observed->column];
  g_autoptr (BwFigure) figure = bw_figure_new (NULL);
  bw_figure_set_axis (figure, BW_AXIS_X, &(BwAxis){ .label = observed->time_name });
  bw_figure_set_axis (figure, BW_AXIS_Y, &(BwAxis){ .label = column->name });
  bw_figure_add_line (figure, observed->t, column->values, observed->n_rows,
                      BW_STYLE (.color = BW_COLOR_DATA, .size = 0.7));
  bw_figure_add_dots (figure, observed->t, column->values, observed->n_rows,
                      BW_STYLE (.color = BW_COLOR_DATA, .size = 2));
  bw_canvas_show_figure (self->canvas, figure);
  gtk_stack_set_visible_child_name (self->stack, "preview");
}

/* Which columns could be the time is known from the first reading that succeeds. */
static void
list_columns (BwDataDialog *self, const BwObserved *observed)
{
  g_autofree const char **names = g_new0 (const char *, observed->n_columns + 3);
  g_autofree char *automatic = g_strdup_printf (_ ("Automatic (%s)"), observed->time_name);

  names[0] = automatic;
  names[1] = _ ("None: count the rows");
  for (guint i = 0; i < observed->n_columns; i++)
    names[i + 2] = observed->columns[i].name;
  self->is_filling = TRUE;
  bw_drop_down_show (self->drop_downs[BW_CSV_TIME_COLUMN], names,
                     g_strcmp0 (self->options[BW_CSV_TIME_COLUMN], "none") == 0);
  self->is_filling = FALSE;
  self->has_columns = TRUE;
}

static void
set_option (BwDataDialog *self, BwCsvOption option, const char *value)
{
  g_free (self->options[option]);
  self->options[option] = g_strdup (value);
  if (option != BW_CSV_TIME_COLUMN && self->has_columns && self->options[BW_CSV_TIME_COLUMN] == NULL)
    self->has_columns = FALSE;
  start_reading (self);
}

static void
on_answer (BwDataDialog *self, GtkWidget *button)
{
  BwCsvOption option = self->question.option;
  const char *value = gtk_widget_get_name (button);

  self->is_filling = TRUE;
  for (guint i = 0; choices[option][i] != NULL; i++)
    if (g_ascii_strcasecmp (choices[option][i], value) == 0)
      gtk_drop_down_set_selected (self->drop_downs[option], i + 1);
  self->is_filling = FALSE;
  set_option (self, option, value);
}

static void
show_problem (BwDataDialog *self, const GError *error, const BwCsvQuestion *question)
{
  g_autofree char *message = g_utf8_make_valid (error->message, -1);
  bw_widget_remove_children (GTK_WIDGET (self->answers));
  gtk_label_set_text (self->problem, message);
  self->question = *question;
  for (guint i = 0; g_error_matches (error, BW_ERROR, BW_ERROR_AMBIGUOUS) && i < question->n_answers; i++)
    {
      GtkWidget *button = gtk_button_new_with_label (question->answers[i].label);
      gtk_widget_set_name (button, question->answers[i].value);
      g_signal_connect_object (button, "clicked", G_CALLBACK (on_answer), self, G_CONNECT_SWAPPED);
      gtk_box_append (self->answers, button);
    }
  gtk_stack_set_visible_child_name (self->stack, "problem");
}

static void
on_read (GObject *source, GAsyncResult *outcome, gpointer user_data)
{
  BwDataDialog *self = BW_DATA_DIALOG (source);
  const Reading *reading = g_task_get_task_data (G_TASK (outcome));
  g_autoptr (GError) error = NULL;
  g_autoptr (BwObserved) observed = g_task_propagate_pointer (G_TASK (outcome), &error);

  if (g_error_matches (error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
    return;
  show_observed (self, observed);
  if (observed == NULL)
    show_problem (self, error, &reading->question);
  else if (!self->has_columns)
    list_columns (self, observed);
}

static void
cancel_reading (BwDataDialog *self)
{
  g_cancellable_cancel (self->reading);
  g_clear_object (&self->reading);
}

static void
start_reading (BwDataDialog *self)
{
  Reading *reading = g_new0 (Reading, 1);
  reading->path = g_strdup (self->path);
  for (int i = 0; i < BW_CSV_N_OPTIONS; i++)
    reading->options[i] = g_strdup (self->options[i]);
  cancel_reading (self);
  self->reading = g_cancellable_new ();
  gtk_widget_set_sensitive (self->add, FALSE);
  bw_pool_run (BW_LANE_SERVICE, self, self->reading, read_table, reading, reading_free, on_read);
}

static void
on_option (BwDataDialog *self, GParamSpec *pspec, GtkDropDown *drop_down)
{
  guint selected = gtk_drop_down_get_selected (drop_down);
  BwCsvOption option = 0;

  if (self->is_filling || self->path == NULL || selected == GTK_INVALID_LIST_POSITION)
    return;
  while (self->drop_downs[option] != drop_down)
    option++;
  if (selected == 0)
    set_option (self, option, NULL);
  else if (option != BW_CSV_TIME_COLUMN)
    set_option (self, option, choices[option][selected - 1]);
  else
    set_option (self, option,
                selected == 1 ? "none"
                              : gtk_string_object_get_string (gtk_drop_down_get_selected_item (drop_down)));
}

/* Makes sure that the data is seen, and its spectrum too where there is room. */
static void
on_add (BwDataDialog *self)
{
  if (!bw_entry_commit_focused (GTK_WINDOW (self)) || self->observed == NULL)
    return;
  bw_session_begin_step (self->session);
  bw_session_set_observed (self->session, self->observed);
  bw_link_reveal (self->session, bw_analysis_find ("simulate", NULL), 0);
  if (bw_session_get_n_panes (self->session) < BW_MAX_PANES)
    bw_link_reveal (self->session, bw_analysis_find ("period", NULL), 0);
  bw_session_end_step (self->session);
  gtk_window_close (GTK_WINDOW (self));
}

GtkWindow *
bw_data_dialog_new (GtkWindow *parent, BwSession *session, const char *path)
{
  g_autofree char *name = g_filename_display_basename (path);
  BwDataDialog *self = g_object_new (BW_TYPE_DATA_DIALOG, "transient-for", parent, "title", name, NULL);
  self->session = g_object_ref (session);
  bw_overlay_form_bind (self->form, session);
  self->path = g_strdup (path);
  start_reading (self);
  return GTK_WINDOW (self);
}

static void
bw_data_dialog_finalize (GObject *object)
{
  BwDataDialog *self = BW_DATA_DIALOG (object);
  for (int i = 0; i < BW_CSV_N_OPTIONS; i++)
    g_free (self->options[i]);
  cancel_reading (self);
  g_clear_pointer (&self->observed, bw_observed_unref);
  g_object_unref (self->session);
  g_free (self->path);
  G_OBJECT_CLASS (bw_data_dialog_parent_class)->finalize (object);
}

static void
bw_data_dialog_class_init (BwDataDialogClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->finalize = bw_data_dialog_finalize;
  g_type_ensure (BW_TYPE_CANVAS);
  g_type_ensure (BW_TYPE_OVERLAY_FORM);
  gtk_widget_class_add_binding_action (widget_class, GDK_KEY_Escape, 0, "window.close", NULL);
  gtk_widget_class_set_template_from_resource (widget_class, BW_UI ("bw-data-dialog.ui"));
  for (int i = 0; i < BW_CSV_N_OPTIONS; i++)
    gtk_widget_class_bind_template_child_full (
        widget_class, drop_down_ids[i], FALSE,
        (gssize) (offsetof (BwDataDialog, drop_downs) + i * sizeof (GtkDropDown *)));
  gtk_widget_class_bind_template_child (widget_class, BwDataDialog, stack);
  gtk_widget_class_bind_template_child (widget_class, BwDataDialog, problem);
  gtk_widget_class_bind_template_child (widget_class, BwDataDialog, answers);
  gtk_widget_class_bind_template_child (widget_class, BwDataDialog, add);
  gtk_widget_class_bind_template_child (widget_class, BwDataDialog, canvas);
  gtk_widget_class_bind_template_child (widget_class, BwDataDialog, form);
  gtk_widget_class_bind_template_callback (widget_class, on_option);
  gtk_widget_class_bind_template_callback (widget_class, on_add);
  gtk_widget_class_bind_template_callback (widget_class, show_observed);
  gtk_widget_class_bind_template_callback (widget_class, cancel_reading);
}

static void
bw_data_dialog_init (BwDataDialog *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
  bw_widget_name_buttons (GTK_WIDGET (self));
}
