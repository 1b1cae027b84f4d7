#include "app/bw-rows.h"

struct _BwRows
{
  GObject parent_instance;
  guint count;
};

static GType
get_item_type (GListModel *model)
{
  return G_TYPE_OBJECT;
}

static guint
get_n_items (GListModel *model)
{
  return ((BwRows *) model)->count;
}

static gpointer
get_item (GListModel *model, guint position)
{
  if (position >= get_n_items (model))
    return NULL;
  GObject *item = g_object_new (G_TYPE_OBJECT, NULL);
  g_object_set_data (item, "bw-row", GUINT_TO_POINTER (position));
  return item;
}

static void
list_model_init (GListModelInterface *iface)
{
  iface->get_item_type = get_item_type;
  iface->get_n_items = get_n_items;
  iface->get_item = get_item;
}

G_DEFINE_FINAL_TYPE_WITH_CODE (BwRows, bw_rows, G_TYPE_OBJECT,
                               G_IMPLEMENT_INTERFACE (G_TYPE_LIST_MODEL, list_model_init))

static void
bw_rows_class_init (BwRowsClass *klass)
{
}

static void
bw_rows_init (BwRows *self)
{
}

GListModel *
bw_rows_new (guint count)
{
  BwRows *self = g_object_new (BW_TYPE_ROWS, NULL);
  self->count = count;
  return G_LIST_MODEL (self);
}

guint
bw_rows_index (GObject *item)
{
  return GPOINTER_TO_UINT (g_object_get_data (item, "bw-row"));
}
