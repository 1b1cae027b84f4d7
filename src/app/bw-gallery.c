#include "app/bw-gallery.h"

#include "app/bw-catalogue.h"
#include "app/bw-pool.h"
#include "app/bw-widgets.h"
#include "plot/bw-label.h"

#define MAX_RECENT 5
#define FINISHED (BW_THUMBNAIL_FINAL + 1)

typedef struct
{
  char *name;
  char *words; /* to search */
  GtkWidget *child;
  GtkPicture *picture;
  int effort; /* the BwThumbnailEffort to try next, or FINISHED */
} Card;

struct _BwGallery
{
  GtkWidget parent_instance;
  GtkBox *groups, *recent;
  GtkEditable *search;
  GtkWidget *nothing;
  GPtrArray *cards;
  gboolean is_listed, is_drawing;
  GCancellable *cancellable;
};

G_DEFINE_FINAL_TYPE (BwGallery, bw_gallery, GTK_TYPE_WIDGET)

typedef struct
{
  guint card;
  char *name;
  gboolean dark;
  BwThumbnailEffort effort;
} Request;

static void draw_next (BwGallery *self);

static void
card_free (gpointer data)
{
  Card *card = data;
  g_free (card->name);
  g_free (card->words);
  g_free (card);
}

static void
request_free (gpointer data)
{
  g_free (((Request *) data)->name);
  g_free (data);
}

static void
make_thumbnail (GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
  const Request *request = data;
  g_task_return_pointer (
      task,
      bw_thumbnail_new (request->name, request->dark, request->effort, &(BwJob){ .cancellable = cancellable }),
      g_object_unref);
}

static void
on_thumbnail (GObject *source, GAsyncResult *outcome, gpointer user_data)
{
  BwGallery *self = BW_GALLERY (source);
  const Request *request = g_task_get_task_data (G_TASK (outcome));
  g_autoptr (GError) cancelled = NULL;
  g_autoptr (GdkTexture) texture = g_task_propagate_pointer (G_TASK (outcome), &cancelled);

  self->is_drawing = FALSE;
  if (cancelled == NULL)
    {
      Card *card = self->cards->pdata[request->card];
      if (texture != NULL)
        gtk_picture_set_paintable (card->picture, GDK_PAINTABLE (texture));
      card->effort = texture != NULL && request->effort == BW_THUMBNAIL_CACHED ? FINISHED : card->effort + 1;
    }
  draw_next (self);
}

/* All from the cache first, then all drafts, then the rest. */
static void
draw_next (BwGallery *self)
{
  const Card *next = NULL;
  guint index = 0;

  if (self->is_drawing || self->cancellable == NULL)
    return;
  for (guint i = 0; i < self->cards->len; i++)
    if (((Card *) self->cards->pdata[i])->effort < (next != NULL ? next->effort : FINISHED))
      next = self->cards->pdata[index = i];
  if (next == NULL)
    return;

  Request *request = g_new (Request, 1);
  *request = (Request){ index, g_strdup (next->name), adw_style_manager_get_dark (adw_style_manager_get_default ()),
                        next->effort };
  self->is_drawing = TRUE;
  bw_pool_run (next->effort == BW_THUMBNAIL_CACHED ? BW_LANE_SERVICE : BW_LANE_BACKGROUND, self, self->cancellable,
               make_thumbnail, request, request_free, on_thumbnail);
}

static GtkFlowBox *
add_group (BwGallery *self, const char *title)
{
  g_autoptr (GtkBuilder) builder = gtk_builder_new_from_resource (BW_UI ("gallery-group.ui"));
  bw_label_show (GTK_LABEL (gtk_builder_get_object (builder, "title")), title);
  gtk_box_append (self->groups, GTK_WIDGET (gtk_builder_get_object (builder, "group")));
  return GTK_FLOW_BOX (gtk_builder_get_object (builder, "cards"));
}

static void
add_card (BwGallery *self, GtkFlowBox *group, const BwCatalogueItem *item)
{
  g_autoptr (GtkBuilder) builder = gtk_builder_new_from_resource (BW_UI ("gallery-card.ui"));
  GtkWidget *button = GTK_WIDGET (gtk_builder_get_object (builder, "button"));
  g_autofree char *title = bw_label_to_plain (item->title), *description = bw_label_to_plain (item->description);
  g_autofree char *words =
      g_strjoin (" ", item->name, title, description, item->group != NULL ? item->group : "", item->detail, NULL);
  Card *card = g_new (Card, 1);

  *card = (Card){ g_strdup (item->name), g_steal_pointer (&words),
                  GTK_WIDGET (gtk_builder_get_object (builder, "child")),
                  GTK_PICTURE (gtk_builder_get_object (builder, "picture")) };
  bw_label_show (GTK_LABEL (gtk_builder_get_object (builder, "title")), item->title);
  bw_label_show (GTK_LABEL (gtk_builder_get_object (builder, "detail")), item->detail);
  gtk_actionable_set_action_target (GTK_ACTIONABLE (button), "s", item->name);
  gtk_actionable_set_action_name (GTK_ACTIONABLE (button), "win.open-named");
  gtk_widget_set_name (button, item->name);
  bw_widget_set_accessible_label (button, title);
  gtk_flow_box_append (group, card->child);
  g_ptr_array_add (self->cards, card);
}

static void
on_search (BwGallery *self)
{
  const char *text = gtk_editable_get_text (self->search);
  g_autofree char *folded = g_utf8_casefold (text, -1);
  g_auto (GStrv) wanted = g_strsplit (folded, " ", -1);
  gboolean any = self->cards->len == 0;

  for (GtkWidget *group = gtk_widget_get_first_child (GTK_WIDGET (self->groups)); group != NULL;
       group = gtk_widget_get_next_sibling (group))
    gtk_widget_hide (group);
  for (guint i = 0; i < self->cards->len; i++)
    {
      const Card *card = self->cards->pdata[i];
      g_autofree char *words = g_utf8_casefold (card->words, -1);
      gboolean matches = TRUE;
      for (GStrv word = wanted; *word != NULL; word++)
        matches &= strstr (words, *word) != NULL;
      gtk_widget_set_visible (card->child, matches);
      if (matches)
        gtk_widget_show (gtk_widget_get_parent (gtk_widget_get_parent (card->child)));
      any |= matches;
    }
  gtk_widget_set_visible (self->nothing, !any);
}

static void
list_all (GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
  GPtrArray *items = bw_catalogue_list (BW_BUNDLED_EXAMPLE);
  g_ptr_array_extend_and_steal (items, bw_catalogue_list (BW_BUNDLED_MODEL));
  g_task_return_pointer (task, items, (GDestroyNotify) g_ptr_array_unref);
}

static void
on_listed (GObject *source, GAsyncResult *outcome, gpointer user_data)
{
  BwGallery *self = BW_GALLERY (source);
  g_autoptr (GPtrArray) items = g_task_propagate_pointer (G_TASK (outcome), NULL);
  g_autoptr (GHashTable) groups = g_hash_table_new (g_str_hash, g_str_equal);

  for (guint i = 0; i < items->len; i++)
    {
      const BwCatalogueItem *item = items->pdata[i];
      const char *title = item->group != NULL ? item->group : _ ("Models");
      if (!g_hash_table_contains (groups, title))
        g_hash_table_insert (groups, (gpointer) title, add_group (self, title));
      add_card (self, g_hash_table_lookup (groups, title), item);
    }
  on_search (self);
  draw_next (self);
}

void
bw_gallery_show_recent (BwGallery *self, const char *const *uris)
{
  bw_widget_remove_children (GTK_WIDGET (self->recent));
  for (guint i = 0; i < MAX_RECENT && uris[i] != NULL; i++)
    {
      g_autofree char *path = g_filename_from_uri (uris[i], NULL, NULL);
      g_autofree char *name = g_filename_display_basename (path != NULL ? path : uris[i]);
      g_autofree char *whole = g_filename_display_name (path != NULL ? path : uris[i]);
      GtkWidget *label = g_object_new (GTK_TYPE_LABEL, "label", name, "ellipsize", PANGO_ELLIPSIZE_MIDDLE,
                                       "max-width-chars", 28, NULL);
      gtk_box_append (self->recent,
                      g_object_new (GTK_TYPE_BUTTON, "child", label, "tooltip-text", whole, "action-target",
                                    g_variant_new_string (uris[i]), "action-name", "win.open-recent", NULL));
    }
  gtk_widget_set_visible (gtk_widget_get_parent (GTK_WIDGET (self->recent)), uris[0] != NULL);
}

static void
on_map (BwGallery *self)
{
  self->cancellable = g_cancellable_new ();
  if (!self->is_listed)
    bw_pool_run (BW_LANE_SERVICE, self, NULL, list_all, NULL, NULL, on_listed);
  self->is_listed = TRUE;
  draw_next (self);
}

static void
on_unmap (BwGallery *self)
{
  g_cancellable_cancel (self->cancellable);
  g_clear_object (&self->cancellable);
}

static void
on_style_changed (BwGallery *self)
{
  for (guint i = 0; i < self->cards->len; i++)
    ((Card *) self->cards->pdata[i])->effort = BW_THUMBNAIL_CACHED;
  if (self->cancellable == NULL)
    return;
  on_unmap (self);
  on_map (self);
}

static void
bw_gallery_dispose (GObject *object)
{
  bw_widget_remove_children (GTK_WIDGET (object));
  g_clear_pointer (&BW_GALLERY (object)->cards, g_ptr_array_unref);
  G_OBJECT_CLASS (bw_gallery_parent_class)->dispose (object);
}

static void
bw_gallery_class_init (BwGalleryClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->dispose = bw_gallery_dispose;
  gtk_widget_class_set_layout_manager_type (widget_class, GTK_TYPE_BIN_LAYOUT);
  gtk_widget_class_set_template_from_resource (widget_class, BW_UI ("bw-gallery.ui"));
  gtk_widget_class_bind_template_child (widget_class, BwGallery, groups);
  gtk_widget_class_bind_template_child (widget_class, BwGallery, recent);
  gtk_widget_class_bind_template_child (widget_class, BwGallery, search);
  gtk_widget_class_bind_template_child (widget_class, BwGallery, nothing);
  gtk_widget_class_bind_template_callback (widget_class, on_map);
  gtk_widget_class_bind_template_callback (widget_class, on_unmap);
  gtk_widget_class_bind_template_callback (widget_class, on_search);
}

static void
bw_gallery_init (BwGallery *self)
{
  self->cards = g_ptr_array_new_with_free_func (card_free);
  gtk_widget_init_template (GTK_WIDGET (self));
  gtk_search_entry_set_key_capture_widget (GTK_SEARCH_ENTRY (self->search), GTK_WIDGET (self));
  bw_widget_watch_style (GTK_WIDGET (self), G_CALLBACK (on_style_changed));
}
