#include "numerics/time/bw-fftw.h"

#include <glib.h>

static GMutex planner;

void
bw_fftw_lock (void)
{
  g_mutex_lock (&planner);
}

void
bw_fftw_unlock (void)
{
  g_mutex_unlock (&planner);
}
