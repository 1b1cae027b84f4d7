#include "app/bw-editor.h"

#include "app/bw-equations.h"
#include "app/bw-pool.h"
#include "app/bw-widgets.h"
#include "fixes/bw-fixes.h"

#include <gtksourceview/gtksource.h>

#define PAUSE_MS 300

struct _BwEditor
{
  GtkWidget parent_instance;
  BwEquations *equations;
  GtkTextView *view;
  GtkWidget *problem, *last_good;
  GtkBox *fixes;
  GtkLabel *message;
  GtkTextBuffer *buffer;
  GtkTextTag *error_tag;
  BwSession *session;
  char *opened;  /* a text with an error, as it was read from its file */
  BwPlace place; /* of the error */
  gboolean has_draft, is_filling, is_applying;
  gboolean seeks_problem; /* the cursor is to go to the next error */
  guint timer;
  GCancellable *parsing;
};

G_DEFINE_FINAL_TYPE (BwEditor, bw_editor, GTK_TYPE_WIDGET)

static guint status_signal;

typedef struct
{
  char *text;
  BwModel *model;
  BwPlace place;
  GError *error;
  GPtrArray *fixes; /* of BwFix, where there is an error */
} Parse;

static void
parse_free (gpointer data)
{
  Parse *parse = data;
  g_free (parse->text);
  g_clear_pointer (&parse->model, bw_model_unref);
  g_clear_error (&parse->error);
  g_clear_pointer (&parse->fixes, g_ptr_array_unref);
  g_free (parse);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Parse, parse_free)

static void
emit_status (BwEditor *self)
{
  g_signal_emit (self, status_signal, 0);
}

char *
bw_editor_get_text (BwEditor *self)
{
  char *text;
  g_object_get (self->buffer, "text", &text, NULL);
  return text;
}

static void
clear_problem (BwEditor *self)
{
  GtkTextIter start, end;
  gtk_text_buffer_get_bounds (self->buffer, &start, &end);
  gtk_text_buffer_remove_tag (self->buffer, self->error_tag, &start, &end);
  bw_widget_pass_focus (self->problem, GTK_WIDGET (self->view));
  bw_widget_pass_focus (GTK_WIDGET (self->fixes), GTK_WIDGET (self->view));
  gtk_widget_set_visible (self->problem, FALSE);
  gtk_widget_set_visible (GTK_WIDGET (self->fixes), FALSE);
  bw_widget_remove_children (GTK_WIDGET (self->fixes));
  self->has_draft = FALSE;
}

static void
find_place (BwEditor *self, GtkTextIter *iter)
{
  gtk_text_buffer_get_iter_at_line_offset (self->buffer, iter, MAX ((int) self->place.line, 1) - 1,
                                           MAX ((int) self->place.column, 1) - 1);
}

static void
on_fix (BwEditor *self, GObject *button)
{
  g_autofree char *text = g_strdup (g_object_get_data (button, "bw-text"));

  gtk_widget_grab_focus (GTK_WIDGET (self->view));
  bw_editor_type_text (self, text);
}

static void
show_fixes (BwEditor *self, const GPtrArray *fixes)
{
  for (guint i = 0; i < fixes->len; i++)
    {
      const BwFix *fix = fixes->pdata[i];
      GtkWidget *button = gtk_button_new_with_label (fix->label);

      g_object_set (gtk_button_get_child (GTK_BUTTON (button)), "wrap", TRUE, "wrap-mode", PANGO_WRAP_WORD_CHAR,
                    "xalign", 0.0, NULL);
      bw_widget_set_css_class (button, "suggested-action", i == 0);
      g_object_set_data_full (G_OBJECT (button), "bw-text", g_strdup (fix->text), g_free);
      g_signal_connect_swapped (button, "clicked", G_CALLBACK (on_fix), self);
      gtk_box_append (self->fixes, button);
    }
  gtk_widget_set_sensitive (GTK_WIDGET (self->fixes), TRUE);
  gtk_widget_set_visible (GTK_WIDGET (self->fixes), fixes->len > 0);
}

/* The message begins ":line:column: ", since the text was parsed without a name. */
static void
show_problem (BwEditor *self, const Parse *parse)
{
  const char *cause = parse->error->message + strspn (parse->error->message, ":0123456789 ");
  g_autofree char *message =
      parse->place.line > 0 ? g_strdup_printf (_ ("Line %u: %s"), parse->place.line, cause) : g_strdup (cause);
  GtkTextIter start, end;

  self->has_draft = TRUE;
  self->place = parse->place;
  gtk_label_set_text (self->message, message);
  gtk_widget_set_visible (self->problem, TRUE);
  gtk_widget_set_visible (self->last_good, !bw_session_is_blank (self->session));
  show_fixes (self, parse->fixes);
  find_place (self, &start);
  end = start;
  /* What is missing at the end of a line is shown under the last character. */
  if (gtk_text_iter_ends_line (&start))
    gtk_text_iter_backward_char (&start);
  else
    gtk_text_iter_forward_chars (&end, MAX ((int) parse->place.length, 1));
  if (parse->place.line > 0)
    gtk_text_buffer_apply_tag (self->buffer, self->error_tag, &start, &end);
}

static void
apply (BwEditor *self, const Parse *parse)
{
  clear_problem (self);
  if (parse->model == NULL)
    show_problem (self, parse);
  else if (!g_str_equal (parse->text, bw_session_get_model (self->session)->text))
    {
      self->is_applying = TRUE;
      bw_session_set_model (self->session, parse->model);
      self->is_applying = FALSE;
    }
  emit_status (self);
}

static void
run_parse (Parse *parse)
{
  parse->model = bw_model_parse (parse->text, "", &parse->place, &parse->error);
  if (parse->model == NULL)
    parse->fixes = bw_fixes_suggest (parse->text);
}

static void
parse_in_thread (GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
  run_parse (data);
  g_task_return_boolean (task, TRUE);
}

static void
go_to_problem (BwEditor *self)
{
  GtkTextIter iter;
  find_place (self, &iter);
  gtk_text_buffer_place_cursor (self->buffer, &iter);
  gtk_text_view_scroll_to_mark (self->view, gtk_text_buffer_get_insert (self->buffer), 0.05, FALSE, 0, 0);
  gtk_widget_grab_focus (GTK_WIDGET (self->view));
}

static void
on_parsed (GObject *source, GAsyncResult *outcome, gpointer user_data)
{
  BwEditor *self = BW_EDITOR (source);

  if (!g_task_propagate_boolean (G_TASK (outcome), NULL))
    return;
  g_clear_object (&self->parsing);
  apply (self, g_task_get_task_data (G_TASK (outcome)));
  if (self->seeks_problem)
    go_to_problem (self);
  self->seeks_problem = FALSE;
}

static void
cancel_parse (BwEditor *self)
{
  g_clear_handle_id (&self->timer, g_source_remove);
  g_cancellable_cancel (self->parsing);
  g_clear_object (&self->parsing);
}

static Parse *
parse_new (BwEditor *self)
{
  Parse *parse = g_new0 (Parse, 1);
  parse->text = bw_editor_get_text (self);
  return parse;
}

static gboolean
on_pause (gpointer user_data)
{
  BwEditor *self = user_data;
  self->timer = 0;
  self->parsing = g_cancellable_new ();
  bw_pool_run (BW_LANE_SERVICE, self, self->parsing, parse_in_thread, parse_new (self), parse_free, on_parsed);
  return G_SOURCE_REMOVE;
}

void
bw_editor_flush (BwEditor *self)
{
  if (self->timer == 0 && self->parsing == NULL)
    return;
  g_autoptr (Parse) parse = parse_new (self);
  cancel_parse (self);
  run_parse (parse);
  apply (self, parse);
}

static void
on_text_changed (BwEditor *self)
{
  if (self->is_filling)
    return;
  cancel_parse (self);
  self->has_draft = TRUE;
  self->seeks_problem = FALSE;
  gtk_widget_set_sensitive (GTK_WIDGET (self->fixes), FALSE); /* they are for the text as it was */
  self->timer = g_timeout_add (PAUSE_MS, on_pause, self);
  emit_status (self);
}

static void
fill (BwEditor *self, const char *text)
{
  cancel_parse (self);
  self->is_filling = TRUE;
  gtk_text_buffer_begin_irreversible_action (self->buffer);
  gtk_text_buffer_set_text (self->buffer, text, -1);
  gtk_text_buffer_end_irreversible_action (self->buffer);
  self->is_filling = FALSE;
  clear_problem (self);
}

static void
on_session_changed (BwEditor *self, guint changes)
{
  BwModel *model = bw_session_get_model (self->session);
  if (!(changes & BW_CHANGE_MODEL))
    return;
  bw_equations_show (self->equations, model);
  gtk_widget_set_visible (GTK_WIDGET (self->equations), !bw_session_is_blank (self->session));
  if (self->is_applying)
    return;
  fill (self, bw_session_is_blank (self->session) ? "" : model->text);
  emit_status (self);
}

void
bw_editor_type_text (BwEditor *self, const char *text)
{
  GtkTextIter start, end;
  gtk_text_buffer_get_bounds (self->buffer, &start, &end);
  gtk_text_buffer_begin_user_action (self->buffer);
  gtk_text_buffer_delete (self->buffer, &start, &end);
  gtk_text_buffer_insert (self->buffer, &start, text, -1);
  gtk_text_buffer_end_user_action (self->buffer);
}

void
bw_editor_open_draft (BwEditor *self, const char *text)
{
  g_free (self->opened);
  self->opened = g_strdup (text);
  fill (self, text);
  self->has_draft = self->seeks_problem = TRUE;
  on_pause (self);
  emit_status (self);
}

gboolean
bw_editor_has_unsaved_draft (BwEditor *self)
{
  g_autofree char *text = self->has_draft && self->opened != NULL ? bw_editor_get_text (self) : NULL;

  return self->has_draft && (text == NULL || !g_str_equal (text, self->opened));
}

gboolean
bw_editor_has_draft (BwEditor *self)
{
  return self->has_draft;
}

GtkTextBuffer *
bw_editor_get_history (BwEditor *self)
{
  return self->has_draft || gtk_widget_is_focus (GTK_WIDGET (self->view)) ? self->buffer : NULL;
}

/* The message takes its room from the text, and must not cover the line that is being typed. */
static void
on_text_resized (BwEditor *self)
{
  if (gtk_widget_get_visible (self->problem) && gtk_widget_is_focus (GTK_WIDGET (self->view)))
    gtk_text_view_scroll_to_mark (self->view, gtk_text_buffer_get_insert (self->buffer), 0.05, FALSE, 0, 0);
}

static void
update_scheme (BwEditor *self)
{
  const char *name = adw_style_manager_get_dark (adw_style_manager_get_default ()) ? "Adwaita-dark" : "Adwaita";
  gtk_source_buffer_set_style_scheme (
      GTK_SOURCE_BUFFER (self->buffer),
      gtk_source_style_scheme_manager_get_scheme (gtk_source_style_scheme_manager_get_default (), name));
}

/* Loading the language takes longer than all the rest of the window, so it waits until it is seen. */
static void
start_highlighting (BwEditor *self)
{
  GtkSourceBuffer *buffer = GTK_SOURCE_BUFFER (self->buffer);
  if (gtk_source_buffer_get_language (buffer) != NULL)
    return;
  gtk_source_buffer_set_language (
      buffer, gtk_source_language_manager_get_language (gtk_source_language_manager_get_default (), "budworm"));
  g_signal_connect_object (adw_style_manager_get_default (), "notify::dark", G_CALLBACK (update_scheme), self,
                           G_CONNECT_SWAPPED);
  update_scheme (self);
}

void
bw_editor_bind (BwEditor *self, BwSession *session)
{
  GtkTextIter start;
  self->session = g_object_ref (session);
  g_signal_connect_object (session, "changed", G_CALLBACK (on_session_changed), self, G_CONNECT_SWAPPED);
  on_session_changed (self, BW_CHANGE_MODEL);
  gtk_text_buffer_get_start_iter (self->buffer, &start);
  gtk_text_buffer_place_cursor (self->buffer, &start);
}

static gboolean
bw_editor_grab_focus (GtkWidget *widget)
{
  return gtk_widget_grab_focus (GTK_WIDGET (BW_EDITOR (widget)->view));
}

static void
bw_editor_dispose (GObject *object)
{
  BwEditor *self = BW_EDITOR (object);
  cancel_parse (self);
  if (self->session != NULL)
    g_signal_handlers_disconnect_by_data (self->session, self);
  bw_widget_remove_children (GTK_WIDGET (self));
  g_clear_pointer (&self->opened, g_free);
  g_clear_object (&self->session);
  G_OBJECT_CLASS (bw_editor_parent_class)->dispose (object);
}

static void
add_language_path (void)
{
  GtkSourceLanguageManager *manager = gtk_source_language_manager_get_default ();
  gtk_source_language_manager_prepend_search_path (manager, "resource://" BW_UI ("language-specs"));
}

static void
bw_editor_class_init (BwEditorClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->dispose = bw_editor_dispose;
  widget_class->grab_focus = bw_editor_grab_focus;
  widget_class->focus = bw_widget_focus_children;
  status_signal = bw_signal_new ("status", BW_TYPE_EDITOR);
  gtk_source_init ();
  add_language_path ();
  g_type_ensure (GTK_SOURCE_TYPE_VIEW);
  g_type_ensure (BW_TYPE_EQUATIONS);
  gtk_widget_class_set_layout_manager_type (widget_class, GTK_TYPE_BIN_LAYOUT);
  gtk_widget_class_set_template_from_resource (widget_class, BW_UI ("bw-editor.ui"));
  gtk_widget_class_bind_template_child (widget_class, BwEditor, equations);
  gtk_widget_class_bind_template_child (widget_class, BwEditor, view);
  gtk_widget_class_bind_template_child (widget_class, BwEditor, problem);
  gtk_widget_class_bind_template_child (widget_class, BwEditor, message);
  gtk_widget_class_bind_template_child (widget_class, BwEditor, last_good);
  gtk_widget_class_bind_template_child (widget_class, BwEditor, fixes);
  gtk_widget_class_bind_template_callback (widget_class, go_to_problem);
  gtk_widget_class_bind_template_callback (widget_class, start_highlighting);
}

static void
bw_editor_init (BwEditor *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
  self->buffer = gtk_text_view_get_buffer (self->view);
  self->error_tag = gtk_text_buffer_create_tag (self->buffer, "error", "underline", PANGO_UNDERLINE_ERROR,
                                                "underline-rgba", &(GdkRGBA){ 0.88F, 0.11F, 0.14F, 1 },
                                                "background-rgba", &(GdkRGBA){ 0.88F, 0.11F, 0.14F, 0.18F }, NULL);
  g_signal_connect_object (gtk_scrollable_get_vadjustment (GTK_SCROLLABLE (self->view)), "notify::page-size",
                           G_CALLBACK (on_text_resized), self, G_CONNECT_SWAPPED);
  g_signal_connect_object (self->buffer, "changed", G_CALLBACK (on_text_changed), self, G_CONNECT_SWAPPED);
  g_signal_connect_object (self->buffer, "notify::can-undo", G_CALLBACK (emit_status), self, G_CONNECT_SWAPPED);
  g_signal_connect_object (self->buffer, "notify::can-redo", G_CALLBACK (emit_status), self, G_CONNECT_SWAPPED);
}
