#include "app/bw-recovery.h"

#include "app/bw-pool.h"
#include "app/bw-widgets.h"
#include "session/bw-session-file.h"

#include <fcntl.h>
#include <glib/gstdio.h>
#include <sys/file.h>
#include <unistd.h>

#define GROUP "Recovery"

/* Without a session it asks for the files to be removed. */
typedef struct
{
  BwSession *session;
  GKeyFile *state;
} Order;

struct _BwRecovery
{
  GObject parent_instance;
  char *stem; /* the files' path without an extension */
  int lock;   /* or −1; while an order runs, it is the worker's */
  Order *next;
  gboolean is_writing, has_files, has_failed;
};

G_DEFINE_FINAL_TYPE (BwRecovery, bw_recovery, G_TYPE_OBJECT)

static guint failed_signal;

static void start_order (BwRecovery *self);

static char *
find_folder (void)
{
  return g_build_filename (g_get_user_state_dir (), "budworm", "recovery", NULL);
}

static char *
path_of (BwRecovery *self, const char *extension)
{
  return g_strconcat (self->stem, extension, NULL);
}

static void
order_free (gpointer data)
{
  Order *order = data;
  g_clear_object (&order->session);
  g_clear_pointer (&order->state, g_key_file_unref);
  g_free (order);
}

static void
release_lock (BwRecovery *self)
{
  if (self->lock >= 0)
    close (self->lock);
  self->lock = -1;
}

static gboolean
take_lock (BwRecovery *self)
{
  g_autofree char *path = path_of (self, ".lock");
  if (self->lock >= 0)
    return TRUE;
  self->lock = g_open (path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
  if (self->lock >= 0 && flock (self->lock, LOCK_EX | LOCK_NB) != 0)
    release_lock (self);
  return self->lock >= 0;
}

static gboolean
write_file (BwRecovery *self, const char *extension, const char *text)
{
  g_autofree char *path = path_of (self, extension);
  return g_file_set_contents_full (path, text, -1, G_FILE_SET_CONTENTS_CONSISTENT, 0600, NULL);
}

static gboolean
write_files (BwRecovery *self, const Order *order)
{
  g_autofree char *folder = g_path_get_dirname (self->stem);
  g_autofree char *state = g_key_file_to_data (order->state, NULL, NULL);
  g_autofree char *session = bw_session_to_text (order->session);
  return g_mkdir_with_parents (folder, 0700) == 0 && take_lock (self) && write_file (self, ".state", state)
         && write_file (self, ".budworm", session);
}

static void
remove_files (BwRecovery *self)
{
  static const char *const extensions[] = { ".budworm", ".state", ".lock" };
  for (gsize i = 0; i < G_N_ELEMENTS (extensions); i++)
    {
      g_autofree char *path = path_of (self, extensions[i]);
      g_unlink (path);
    }
  release_lock (self);
}

static void
carry_out (GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
  const Order *order = data;
  if (order->session == NULL)
    remove_files (source);
  g_task_return_boolean (task, order->session == NULL || write_files (source, order));
}

static void
on_carried_out (GObject *source, GAsyncResult *outcome, gpointer user_data)
{
  BwRecovery *self = BW_RECOVERY (source);
  self->is_writing = FALSE;
  if (!g_task_propagate_boolean (G_TASK (outcome), NULL) && !self->has_failed)
    {
      self->has_failed = TRUE;
      g_signal_emit (self, failed_signal, 0);
    }
  start_order (self);
}

/* One at a time, so that a late write cannot undo a removal. */
static void
start_order (BwRecovery *self)
{
  if (self->is_writing || self->next == NULL)
    return;
  self->is_writing = TRUE;
  bw_pool_run (BW_LANE_SERVICE, self, NULL, carry_out, g_steal_pointer (&self->next), order_free, on_carried_out);
}

static void
place_order (BwRecovery *self, Order order)
{
  g_clear_pointer (&self->next, order_free);
  self->next = g_memdup2 (&order, sizeof order);
  self->has_files = order.session != NULL;
  start_order (self);
}

void
bw_recovery_keep (BwRecovery *self, BwSession *session, const char *path, const char *draft)
{
  const char *const details[][2] = { { "title", bw_session_get_title (session) },
                                     { "path", path },
                                     { "draft", draft } };
  GKeyFile *state = g_key_file_new ();
  for (gsize i = 0; i < G_N_ELEMENTS (details); i++)
    if (details[i][1] != NULL)
      {
        /* A path need not be UTF-8. */
        g_autofree char *escaped = g_uri_escape_string (details[i][1], " /", TRUE);
        g_key_file_set_string (state, GROUP, details[i][0], escaped);
      }
  place_order (self, (Order){ bw_session_copy (session), state });
}

void
bw_recovery_clear (BwRecovery *self)
{
  if (self->has_files)
    place_order (self, (Order){ NULL });
}

char *
bw_recovery_get_file (BwRecovery *self)
{
  return path_of (self, ".budworm");
}

char *
bw_recovery_get_detail (BwRecovery *self, const char *key)
{
  g_autofree char *path = path_of (self, ".state");
  g_autoptr (GKeyFile) state = g_key_file_new ();
  g_autofree char *escaped = g_key_file_load_from_file (state, path, G_KEY_FILE_NONE, NULL)
                                 ? g_key_file_get_string (state, GROUP, key, NULL)
                                 : NULL;
  char *text = g_uri_unescape_string (escaped, NULL);
  if (text != NULL && !g_str_equal (key, "path") && !g_utf8_validate (text, -1, NULL))
    g_clear_pointer (&text, g_free);
  return text;
}

static BwRecovery *
new_named (const char *name)
{
  BwRecovery *self = g_object_new (BW_TYPE_RECOVERY, NULL);
  g_autofree char *folder = find_folder ();
  self->stem = g_build_filename (folder, name, NULL);
  return self;
}

BwRecovery *
bw_recovery_new (void)
{
  g_autofree char *name = g_uuid_string_random ();
  return new_named (name);
}

BwRecovery *
bw_recovery_find (void)
{
  g_autofree char *folder = find_folder ();
  g_autoptr (GDir) listing = g_dir_open (folder, 0, NULL);
  const char *file;

  while (listing != NULL && (file = g_dir_read_name (listing)) != NULL)
    if (g_str_has_suffix (file, ".budworm"))
      {
        g_autofree char *name = g_strndup (file, strlen (file) - strlen (".budworm"));
        g_autoptr (BwRecovery) self = new_named (name);
        self->has_files = TRUE;
        if (take_lock (self))
          return g_steal_pointer (&self);
      }
  return NULL;
}

static void
bw_recovery_finalize (GObject *object)
{
  BwRecovery *self = BW_RECOVERY (object);
  release_lock (self);
  g_free (self->stem);
  G_OBJECT_CLASS (bw_recovery_parent_class)->finalize (object);
}

static void
bw_recovery_class_init (BwRecoveryClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = bw_recovery_finalize;
  failed_signal = bw_signal_new ("failed", BW_TYPE_RECOVERY);
}

static void
bw_recovery_init (BwRecovery *self)
{
  self->lock = -1;
}
