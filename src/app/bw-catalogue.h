/* The bundled models and examples with their titles, and their thumbnails. All of it may run on a worker. */
#pragma once

#include "base/bw-job.h"
#include "session/bw-bundled.h"

#include <gtk/gtk.h>

#define BW_THUMBNAIL_WIDTH 208
#define BW_THUMBNAIL_HEIGHT 124

/* The texts are translated; all but the name and the title may be NULL. */
typedef struct
{
  char *name, *title;
  char *group;  /* an example's paper */
  char *detail; /* an example's figure, or a model's source */
  char *description;
} BwCatalogueItem;

/* An array of BwCatalogueItem. */
GPtrArray *bw_catalogue_list (BwBundledKind kind);

typedef enum
{
  BW_THUMBNAIL_CACHED, /* only if it is in the cache */
  BW_THUMBNAIL_DRAFT,
  BW_THUMBNAIL_FINAL, /* also goes into the cache */
} BwThumbnailEffort;

/* The first pane of a bundled model or example, or NULL. */
GdkTexture *bw_thumbnail_new (const char *name, gboolean dark, BwThumbnailEffort effort, const BwJob *job);
