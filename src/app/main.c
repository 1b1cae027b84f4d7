#include "app/bw-application.h"
#include "base/bw-locale.h"

int
main (int argc, char **argv)
{
  g_autoptr (GError) error = NULL;

  bw_locale_init ();
  g_autoptr (BwApplication) application = bw_application_new (&error);
  if (application == NULL)
    {
      g_printerr ("budworm: %s\n", error->message);
      return EXIT_FAILURE;
    }
  return g_application_run (G_APPLICATION (application), argc, argv);
}
