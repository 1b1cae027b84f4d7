#include "base/bw-libraries.h"

#include <gmodule.h>
#include <gsl/gsl_errno.h>

typedef void (*SetThreads) (int count);

/* OpenBLAS divides a sum among its threads, so the last digits depend on how many it has. Which BLAS the system
 * supplies is known only at run time, so either of these may be NULL. */
static SetThreads set_openblas_threads, set_openmp_threads;

static SetThreads
find_in_process (const char *name)
{
  GModule *process = g_module_open (NULL, G_MODULE_BIND_LAZY);
  SetThreads function = NULL;

  if (process != NULL)
    {
      g_module_symbol (process, name, (gpointer *) &function);
      g_module_close (process);
    }
  return function;
}

__attribute__ ((constructor)) void
bw_libraries_prepare (void)
{
  /* GSL would abort on an error. Without a handler it returns a status. */
  gsl_set_error_handler_off ();
  set_openblas_threads = find_in_process ("openblas_set_num_threads");
  set_openmp_threads = find_in_process ("omp_set_num_threads");
  if (set_openblas_threads != NULL)
    set_openblas_threads (1);
}

void
bw_libraries_prepare_thread (void)
{
  if (set_openmp_threads != NULL)
    set_openmp_threads (1);
}
