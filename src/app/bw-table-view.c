#include "app/bw-table-view.h"

#include "app/bw-pool.h"
#include "app/bw-rows.h"
#include "app/bw-widgets.h"
#include "base/bw-number.h"
#include "plot/bw-label.h"

#include <math.h>

#define MAX_COLUMNS 24
#define MAX_SORTED_ROWS 50000
#define DIGITS 7

struct _BwTableView
{
  GtkWidget parent_instance;
  GtkColumnView *view;
  GtkLabel *summary;
  GtkSortListModel *sorted;
  BwResult *result;
  const BwTable *table;
  char *heading; /* of the columns that are there */
};

G_DEFINE_FINAL_TYPE (BwTableView, bw_table_view, GTK_TYPE_WIDGET)

static guint activated_signal;

typedef struct
{
  BwTableView *view;
  guint index;
} Column;

static void
on_setup_cell (GtkListItemFactory *factory, GtkListItem *item)
{
  gtk_list_item_set_child (item, g_object_new (GTK_TYPE_LABEL, "xalign", 0.0, NULL));
}

static void
on_bind_cell (GtkListItemFactory *factory, GtkListItem *item, const Column *column)
{
  const BwTable *table = column->view->table;
  GtkLabel *label = GTK_LABEL (gtk_list_item_get_child (item));
  guint row = bw_rows_index (gtk_list_item_get_item (item));
  const char *text = bw_table_get_text (table, row, column->index);
  double number = bw_table_get_number (table, row, column->index);

  gtk_label_set_text (label, text != NULL ? text : isnan (number) ? "" : bw_number_rounded (number, DIGITS).text);
}

/* Empty cells go last. */
static int
compare_rows (gconstpointer a, gconstpointer b, gpointer user_data)
{
  const Column *column = user_data;
  const BwTable *table = column->view->table;
  guint i = bw_rows_index ((GObject *) a), j = bw_rows_index ((GObject *) b);
  double x = bw_table_get_number (table, i, column->index), y = bw_table_get_number (table, j, column->index);

  if (!isnan (x) && !isnan (y))
    return (x > y) - (x < y);
  if (!isnan (x) || !isnan (y))
    return isnan (x) ? 1 : -1;
  return g_strcmp0 (bw_table_get_text (table, i, column->index), bw_table_get_text (table, j, column->index));
}

static void
add_column (BwTableView *self, guint index, const char *title, gboolean sortable)
{
  GtkListItemFactory *factory = gtk_signal_list_item_factory_new ();
  g_autoptr (GtkColumnViewColumn) shown = gtk_column_view_column_new (title, factory);
  Column *column = g_new (Column, 1);

  *column = (Column){ self, index };
  g_object_set_data_full (G_OBJECT (factory), "bw-column", column, g_free);
  g_signal_connect (factory, "setup", G_CALLBACK (on_setup_cell), NULL);
  g_signal_connect (factory, "bind", G_CALLBACK (on_bind_cell), column);
  if (sortable)
    {
      g_autoptr (GtkSorter) sorter = GTK_SORTER (gtk_custom_sorter_new (compare_rows, column, NULL));
      gtk_column_view_column_set_sorter (shown, sorter);
    }
  gtk_column_view_column_set_expand (shown, TRUE);
  gtk_column_view_append_column (self->view, shown);
}

/* Columns that stay the same are kept, and with them the order that the user chose. */
static void
update_columns (BwTableView *self)
{
  const BwTable *table = self->table;
  gboolean sortable = bw_table_n_rows (table) <= MAX_SORTED_ROWS;
  g_autoptr (GPtrArray) titles = g_ptr_array_new_null_terminated (1, g_free, TRUE);
  GListModel *columns = gtk_column_view_get_columns (self->view);

  g_ptr_array_add (titles, g_strdup (sortable ? "sortable" : "fixed"));
  for (guint i = 0; i < MIN (bw_table_n_columns (table), MAX_COLUMNS); i++)
    {
      const char *label = bw_table_get_label (table, i);
      g_ptr_array_add (titles, bw_label_to_plain (label != NULL ? label : bw_table_get_name (table, i)));
    }
  g_autofree char *heading = g_strjoinv ("\n", (char **) titles->pdata);
  if (g_strcmp0 (heading, self->heading) == 0)
    return;
  g_free (self->heading);
  self->heading = g_steal_pointer (&heading);

  gtk_column_view_sort_by_column (self->view, NULL, GTK_SORT_ASCENDING);
  while (g_list_model_get_n_items (columns) > 0)
    {
      g_autoptr (GtkColumnViewColumn) column = g_list_model_get_item (columns, 0);
      gtk_column_view_remove_column (self->view, column);
    }
  for (guint i = 1; i < titles->len; i++)
    add_column (self, i - 1, titles->pdata[i], sortable);
}

void
bw_table_view_show (BwTableView *self, BwResult *result, const BwTable *table)
{
  if (table == self->table)
    return;
  gtk_sort_list_model_set_model (self->sorted, NULL);
  g_clear_pointer (&self->result, bw_result_unref);
  self->table = table;
  gtk_widget_action_set_enabled (GTK_WIDGET (self), "table.copy", table != NULL);
  gtk_label_set_text (self->summary, "");
  if (table == NULL)
    return;

  guint count = bw_table_n_rows (table);
  g_autoptr (GListModel) rows = bw_rows_new (count);
  g_autofree char *summary =
      bw_table_n_columns (table) > MAX_COLUMNS
          ? g_strdup_printf (_ ("Only the first %d columns are shown; a copy has them all"), MAX_COLUMNS)
          : g_strdup_printf (ngettext ("%u row", "%u rows", count), count);
  self->result = bw_result_ref (result);
  update_columns (self);
  gtk_sort_list_model_set_model (self->sorted, rows);
  gtk_label_set_text (self->summary, summary);
}

static guint
row_at (BwTableView *self, guint position)
{
  g_autoptr (GObject) item = g_list_model_get_item (G_LIST_MODEL (self->sorted), position);
  return bw_rows_index (item);
}

static void
on_activate (BwTableView *self, guint position)
{
  g_signal_emit (self, activated_signal, 0, row_at (self, position));
}

typedef struct
{
  BwResult *result;
  const BwTable *table;
  BwTableFormat format;
  gsize *order;
} Copy;

static void
copy_free (gpointer data)
{
  Copy *copy = data;
  bw_result_unref (copy->result);
  g_free (copy->order);
  g_free (copy);
}

static void
format_copy (GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
  const Copy *copy = data;
  g_task_return_pointer (task, bw_table_format (copy->table, copy->format, copy->order), g_free);
}

static void
on_formatted (GObject *source, GAsyncResult *outcome, gpointer user_data)
{
  g_autofree char *text = g_task_propagate_pointer (G_TASK (outcome), NULL);
  gdk_clipboard_set_text (gtk_widget_get_clipboard (GTK_WIDGET (source)), text);
  bw_show_toast (GTK_WIDGET (source), _ ("Table copied"));
}

static void
on_copy (GtkWidget *widget, const char *action, GVariant *parameter)
{
  BwTableView *self = BW_TABLE_VIEW (widget);
  const char *name = g_variant_get_string (parameter, NULL);
  gsize count = bw_table_n_rows (self->table);
  Copy *copy = g_new (Copy, 1);

  *copy = (Copy){ bw_result_ref (self->result), self->table,
                  g_str_equal (name, "csv")     ? BW_TABLE_CSV
                  : g_str_equal (name, "latex") ? BW_TABLE_LATEX
                                                : BW_TABLE_TEXT,
                  count <= MAX_SORTED_ROWS ? g_new (gsize, count) : NULL };
  for (gsize i = 0; i < count && copy->order != NULL; i++)
    copy->order[i] = row_at (self, i);
  bw_pool_run (BW_LANE_SERVICE, self, NULL, format_copy, copy, copy_free, on_formatted);
}

static void
bw_table_view_dispose (GObject *object)
{
  BwTableView *self = BW_TABLE_VIEW (object);
  if (self->sorted != NULL)
    gtk_sort_list_model_set_model (self->sorted, NULL);
  g_clear_object (&self->sorted);
  bw_widget_remove_children (GTK_WIDGET (self));
  g_clear_pointer (&self->result, bw_result_unref);
  g_clear_pointer (&self->heading, g_free);
  G_OBJECT_CLASS (bw_table_view_parent_class)->dispose (object);
}

static void
bw_table_view_class_init (BwTableViewClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->dispose = bw_table_view_dispose;
  activated_signal = g_signal_new ("activated", BW_TYPE_TABLE_VIEW, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                                   G_TYPE_NONE, 1, G_TYPE_UINT);
  gtk_widget_class_set_layout_manager_type (widget_class, GTK_TYPE_BIN_LAYOUT);
  gtk_widget_class_install_action (widget_class, "table.copy", "s", on_copy);
  gtk_widget_class_set_template_from_resource (widget_class, BW_UI ("bw-table-view.ui"));
  gtk_widget_class_bind_template_child (widget_class, BwTableView, view);
  gtk_widget_class_bind_template_child (widget_class, BwTableView, summary);
  gtk_widget_class_bind_template_callback (widget_class, on_activate);
}

static void
bw_table_view_init (BwTableView *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
  self->sorted = gtk_sort_list_model_new (NULL, g_object_ref (gtk_column_view_get_sorter (self->view)));
  g_autoptr (GtkSingleSelection) selection = gtk_single_selection_new (g_object_ref (G_LIST_MODEL (self->sorted)));
  gtk_single_selection_set_autoselect (selection, FALSE);
  gtk_column_view_set_model (self->view, GTK_SELECTION_MODEL (selection));
  gtk_widget_action_set_enabled (GTK_WIDGET (self), "table.copy", FALSE);
}
