/* GLib builds its locks on futexes, which ThreadSanitizer cannot see unless GLib itself is built with it. These
 * stand in front of GLib's functions and tell it what each one orders. */
#include <dlfcn.h>
#include <glib.h>

/* Declared here because clang-tidy, unlike gcc, is installed without the sanitizers' headers. */
void __tsan_acquire (void *address);
void __tsan_release (void *address);

#define NEXT(function) ((__typeof__ (&(function))) dlsym (RTLD_NEXT, #function))

void
g_mutex_lock (GMutex *mutex)
{
  NEXT (g_mutex_lock) (mutex);
  __tsan_acquire (mutex);
}

void
g_mutex_unlock (GMutex *mutex)
{
  __tsan_release (mutex);
  NEXT (g_mutex_unlock) (mutex);
}

void
g_cond_wait (GCond *cond, GMutex *mutex)
{
  __tsan_release (mutex);
  NEXT (g_cond_wait) (cond, mutex);
  __tsan_acquire (mutex);
}

gboolean
g_cond_wait_until (GCond *cond, GMutex *mutex, gint64 end_time)
{
  gboolean signalled;

  __tsan_release (mutex);
  signalled = NEXT (g_cond_wait_until) (cond, mutex, end_time);
  __tsan_acquire (mutex);
  return signalled;
}
