/* Decides when each GTask gets a thread. GTask's own pool starts at ten threads, whatever the machine.
 *
 * Each lane runs as many jobs as there are cores, so that drawing and saving never queue behind numerics. A
 * computation that turns out to be long steps aside for the quick ones, up to one for each pane. Main thread only.
 */
#pragma once

#include <gio/gio.h>

typedef enum
{
  BW_LANE_SERVICE, /* drawing, reading and writing */
  BW_LANE_COMPUTE,
  BW_LANE_BACKGROUND, /* one at a time, and only while the others have nothing to do */
  BW_N_LANES,
} BwLane;

#define BW_TYPE_POOL (bw_pool_get_type ())
G_DECLARE_FINAL_TYPE (BwPool, bw_pool, BW, POOL, GObject)

/* The pool of the running application, which is held open until the pool is idle. Not a new reference. */
BwPool *bw_pool_get_default (void);

/* Runs @func on @data, which the task then owns, and calls @callback on the main thread. A task that is cancelled
 * while it waits fails with G_IO_ERROR_CANCELLED and is not run. @data is always freed on the main thread. */
void bw_pool_run (BwLane lane, gpointer source, GCancellable *cancellable, GTaskThreadFunc func, gpointer data,
                  GDestroyNotify free_data, GAsyncReadyCallback callback);

/* The jobs that are running or waiting in @lane. */
guint bw_pool_count (BwPool *self, BwLane lane);
