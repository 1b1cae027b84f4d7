#include "kernel/bw-native.h"

#include "kernel/bw-native-private.h"

#include <gmodule.h>
#include <stdlib.h>

/* Past this the compiler takes seconds, and the interpreter's overhead matters less. */
#define MOST_INSTRUCTIONS 2000
#define MOST_PROGRAMS 2000

struct _BwNative
{
  char *source;
  BwVectorCode vector;
  BwScalarCode scalar;
  atomic_bool ready;
};

/* Loaded code belongs to the process, so its register does too. Models that differ only in their numbers share
 * code. */
static struct
{
  GMutex mutex;
  GCond idle;
  GHashTable *by_source;
  GQueue waiting;
  GThread *thread;
  gboolean busy;
  GMutex loading; /* guards the loader against the end of the process */
  atomic_bool closing;
  guint n_ready;
} compiler;

static gboolean
load (BwNative *native)
{
  g_autofree char *path = bw_native_cache_find (native->source);
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&compiler.loading);
  GModule *module = path != NULL && !compiler.closing ? g_module_open (path, G_MODULE_BIND_LOCAL) : NULL;

  return module != NULL && g_module_symbol (module, "bw_vector", (gpointer *) &native->vector)
         && g_module_symbol (module, "bw_scalar", (gpointer *) &native->scalar);
}

static gpointer
work (gpointer unused)
{
  g_mutex_lock (&compiler.mutex);
  while (compiler.waiting.length > 0)
    {
      BwNative *native = g_queue_pop_tail (&compiler.waiting);

      g_mutex_unlock (&compiler.mutex);
      atomic_store (&native->ready, load (native));
      g_mutex_lock (&compiler.mutex);
      compiler.n_ready += atomic_load (&native->ready);
    }
  compiler.busy = FALSE;
  g_cond_broadcast (&compiler.idle);
  g_mutex_unlock (&compiler.mutex);
  return NULL;
}

guint
bw_native_wait (void)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&compiler.mutex);

  while (compiler.busy)
    g_cond_wait (&compiler.idle, &compiler.mutex);
  g_clear_pointer (&compiler.thread, g_thread_join);
  return compiler.n_ready;
}

/* Nobody waits for a compilation that has begun. It reaches the cache by itself, for the next run. */
static void
finish (void)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) loader = g_mutex_locker_new (&compiler.loading);
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&compiler.mutex);

  compiler.closing = TRUE;
  g_queue_clear (&compiler.waiting);
  g_clear_pointer (&compiler.thread, g_thread_unref);
}

const BwNative *
bw_native_request (const BwProgram *program)
{
  g_autoptr (GMutexLocker) locker = NULL;
  g_autofree char *source = NULL;
  BwNative *native;

  if (g_strcmp0 (g_getenv ("BUDWORM_NATIVE"), "0") == 0 || program->body->len > MOST_INSTRUCTIONS)
    return NULL;
  source = bw_native_generate (program);
  locker = g_mutex_locker_new (&compiler.mutex);
  if (compiler.by_source == NULL)
    {
      compiler.by_source = g_hash_table_new (g_str_hash, g_str_equal);
      atexit (finish);
    }
  native = g_hash_table_lookup (compiler.by_source, source);
  if (native != NULL || compiler.closing || g_hash_table_size (compiler.by_source) >= MOST_PROGRAMS)
    return native;
  native = g_new0 (BwNative, 1);
  native->source = g_steal_pointer (&source);
  g_hash_table_insert (compiler.by_source, native->source, native);
  g_queue_push_tail (&compiler.waiting, native);
  if (!compiler.busy)
    {
      g_clear_pointer (&compiler.thread, g_thread_join);
      compiler.thread = g_thread_try_new ("bw-compiler", work, NULL, NULL);
      compiler.busy = compiler.thread != NULL;
    }
  return native;
}

void
bw_native_get_code (const BwNative *native, BwVectorCode *vector, BwScalarCode *scalar)
{
  if (!atomic_load (&native->ready))
    return;
  *vector = native->vector;
  *scalar = native->scalar;
}
