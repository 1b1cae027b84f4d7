#include "app/bw-findings.h"

#include "app/bw-runner.h"
#include "app/bw-setting-row.h"
#include "app/bw-table-view.h"
#include "app/bw-widgets.h"

#include <math.h>

/* Two runs, since moving the swept parameter changes only the first. */
enum
{
  PART_NOW,
  PART_RANGE,
  N_PARTS
};

static const char *const part_names[N_PARTS] = { "now", "range" };

typedef struct
{
  BwRunner *runner;
  GtkLabel *sentences, *notices;
  GtkSpinner *spinner;
} Part;

struct _BwFindings
{
  GtkWidget parent_instance;
  Part parts[N_PARTS];
  BwSettingRow *sweep;
  BwTableView *table;
  GtkWidget *points;
  GtkWidget *doubts_heading;
  GtkLabel *doubts;
  BwBoard *board;
  BwSession *session;
};

G_DEFINE_FINAL_TYPE (BwFindings, bw_findings, GTK_TYPE_WIDGET)

static BwResult *
valid_result (const Part *part)
{
  return bw_runner_get_failure (part->runner) == NULL ? bw_runner_get_result (part->runner) : NULL;
}

static void
update_part (const Part *part)
{
  const BwResult *result = valid_result (part);
  const char *failure = bw_runner_get_failure (part->runner);
  gboolean slow = bw_runner_is_slow (part->runner);

  bw_label_show_paragraphs (part->sentences, result != NULL ? (const char *const *) result->findings->pdata : NULL,
                            result != NULL ? result->findings->len : 0);
  if (failure != NULL)
    bw_label_show_paragraphs (part->notices, &failure, 1);
  else
    bw_label_show_notices (part->notices, result);
  gtk_spinner_set_spinning (part->spinner, slow);
  bw_widget_set_css_class (GTK_WIDGET (part->sentences), "stale", slow);
}

static gboolean
is_told (const BwResult *result, const char *sentence)
{
  return result != NULL
         && (g_strcmp0 (result->message, sentence) == 0
             || g_ptr_array_find_with_equal_func (result->notices, sentence, g_str_equal, NULL));
}

static void
add_doubt (BwFindings *self, GPtrArray *doubts, guint pane, const char *sentence)
{
  const BwAnalysis *analysis = bw_settings_get_analysis (bw_session_get_pane (self->session, pane));

  if (sentence != NULL && !is_told (valid_result (&self->parts[PART_NOW]), sentence)
      && !is_told (valid_result (&self->parts[PART_RANGE]), sentence))
    /* Translators: the title of a view, and a sentence about it. */
    g_ptr_array_add (doubts, g_strdup_printf (_ ("%s: %s"), _ (analysis->title), sentence));
}

/* What the panes doubt, and the findings do not already. A hidden pane does not keep up, so its word may be old. */
static void
update_doubts (BwFindings *self)
{
  if (self->session == NULL || !gtk_widget_get_mapped (GTK_WIDGET (self)))
    return;

  g_autoptr (GPtrArray) doubts = g_ptr_array_new_with_free_func (g_free);

  for (guint i = 0; i < MIN (bw_board_get_n_panes (self->board), bw_session_get_n_panes (self->session)); i++)
    {
      BwPane *pane = bw_board_get_pane (self->board, i);
      BwRunner *runner = bw_pane_get_runner (pane);
      const BwResult *result = bw_runner_get_result (runner);
      const gboolean is_old = bw_runner_is_stale (runner)
                              && (bw_runner_is_slow (runner) || bw_runner_get_state (runner) != BW_RUNNER_COMPUTING
                                  || !gtk_widget_get_mapped (GTK_WIDGET (pane)));

      add_doubt (self, doubts, i, bw_runner_get_failure (runner));
      if (result == NULL || is_old)
        continue;
      add_doubt (self, doubts, i, result->message);
      for (guint k = 0; k < result->notices->len; k++)
        add_doubt (self, doubts, i, result->notices->pdata[k]);
    }
  bw_label_show_paragraphs (self->doubts, (const char *const *) doubts->pdata, doubts->len);
  gtk_widget_set_visible (self->doubts_heading, doubts->len > 0);
}

static void
on_status (BwFindings *self, BwRunner *runner)
{
  const Part *range = &self->parts[PART_RANGE];
  update_doubts (self);
  if (runner != range->runner)
    {
      update_part (&self->parts[PART_NOW]);
      return;
    }
  BwResult *result = valid_result (range);
  gboolean has_points = result != NULL && result->points != NULL && bw_table_n_rows (result->points) > 0;
  gboolean done = bw_runner_get_state (runner) == BW_RUNNER_DONE;

  update_part (range);
  gtk_widget_set_visible (self->points, has_points);
  gtk_widget_set_sensitive (self->points, done);
  if (done)
    bw_table_view_show (self->table, result, has_points ? result->points : NULL);
  g_autoptr (BwSettings) used =
      result != NULL ? bw_settings_convert (result->settings, bw_settings_get_analysis (result->settings),
                                            bw_session_get_model (self->session))
                     : NULL;
  bw_setting_row_show (self->sweep, bw_session_get_findings (self->session), used);
}

static void
update (BwFindings *self)
{
  gboolean mapped = gtk_widget_get_mapped (GTK_WIDGET (self));
  if (self->session == NULL || bw_session_get_findings (self->session) == NULL)
    return;
  for (int i = 0; i < N_PARTS; i++)
    {
      if (mapped)
        {
          g_autoptr (BwSettings) settings = bw_settings_copy (bw_session_get_findings (self->session));
          bw_settings_parse (settings, "part", part_names[i], NULL);
          bw_runner_request (self->parts[i].runner, settings, BW_WANT_TABLE);
        }
      bw_runner_set_paused (self->parts[i].runner, !mapped);
    }
}

static char *
on_sweep_edited (BwFindings *self, const char *text)
{
  g_autoptr (BwSettings) settings = bw_settings_copy (bw_session_get_findings (self->session));
  g_autoptr (GError) error = NULL;
  if (!bw_settings_parse (settings, "vary", text, &error))
    return g_strdup (error->message);
  bw_session_set_findings (self->session, settings);
  return NULL;
}

/* Sets the swept parameter to that of the point. */
static void
on_point_activated (BwFindings *self, guint row)
{
  const BwResult *result = valid_result (&self->parts[PART_RANGE]);
  if (result == NULL || bw_runner_get_state (self->parts[PART_RANGE].runner) != BW_RUNNER_DONE
      || !bw_settings_has (result->settings, "vary"))
    return;
  guint parameter = bw_settings_get_sweep (result->settings, "vary").parameter;
  const char *name = bw_session_get_model (self->session)->parameters[parameter].name;
  for (guint column = 0; column < bw_table_n_columns (result->points); column++)
    {
      const char *heading = bw_table_get_name (result->points, column);
      double value = bw_table_get_number (result->points, row, column);
      if (isfinite (value) && (g_str_equal (heading, name) || g_str_equal (heading, "value")))
        {
          bw_session_set_parameter (self->session, parameter, value);
          return;
        }
    }
}

void
bw_findings_bind (BwFindings *self, BwBoard *board)
{
  BwSession *session = bw_board_get_session (board);

  self->board = g_object_ref (board);
  self->session = g_object_ref (session);
  g_signal_connect_object (board, "status", G_CALLBACK (update_doubts), self, G_CONNECT_SWAPPED);
  for (int i = 0; i < N_PARTS; i++)
    {
      self->parts[i].runner = bw_runner_new (session);
      g_signal_connect_object (self->parts[i].runner, "status", G_CALLBACK (on_status), self, G_CONNECT_SWAPPED);
    }
  g_signal_connect_object (session, "changed", G_CALLBACK (update), self, G_CONNECT_SWAPPED);
  g_signal_connect_after (self, "map", G_CALLBACK (update), NULL);
  g_signal_connect_after (self, "unmap", G_CALLBACK (update), NULL);
}

static void
bw_findings_dispose (GObject *object)
{
  BwFindings *self = BW_FINDINGS (object);
  for (int i = 0; i < N_PARTS; i++)
    g_clear_pointer (&self->parts[i].runner, bw_runner_end);
  bw_widget_remove_children (GTK_WIDGET (self));
  g_clear_object (&self->session);
  g_clear_object (&self->board);
  G_OBJECT_CLASS (bw_findings_parent_class)->dispose (object);
}

static void
bind_part (GtkWidgetClass *widget_class, int part, const char *name, gsize offset)
{
  g_autofree char *id = g_strdup_printf ("%s_%s", part_names[part], name);
  gtk_widget_class_bind_template_child_full (
      widget_class, id, FALSE, (gssize) (offsetof (BwFindings, parts) + part * sizeof (Part) + offset));
}

static void
bw_findings_class_init (BwFindingsClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->dispose = bw_findings_dispose;
  g_type_ensure (BW_TYPE_SETTING_ROW);
  g_type_ensure (BW_TYPE_TABLE_VIEW);
  gtk_widget_class_set_layout_manager_type (widget_class, GTK_TYPE_BIN_LAYOUT);
  gtk_widget_class_set_template_from_resource (widget_class, BW_UI ("bw-findings.ui"));
  for (int i = 0; i < N_PARTS; i++)
    {
      bind_part (widget_class, i, "sentences", offsetof (Part, sentences));
      bind_part (widget_class, i, "notices", offsetof (Part, notices));
      bind_part (widget_class, i, "spinner", offsetof (Part, spinner));
    }
  gtk_widget_class_bind_template_child (widget_class, BwFindings, doubts_heading);
  gtk_widget_class_bind_template_child (widget_class, BwFindings, doubts);
  gtk_widget_class_bind_template_child (widget_class, BwFindings, sweep);
  gtk_widget_class_bind_template_child (widget_class, BwFindings, table);
  gtk_widget_class_bind_template_child (widget_class, BwFindings, points);
  gtk_widget_class_bind_template_callback (widget_class, on_sweep_edited);
  gtk_widget_class_bind_template_callback (widget_class, on_point_activated);
}

static void
bw_findings_init (BwFindings *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
}
