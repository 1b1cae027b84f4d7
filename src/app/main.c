#include "app/bw-application.h"
#include "app/bw-preferences.h"
#include "base/bw-locale.h"

int
main (int argc, char **argv)
{
  g_autoptr (GError) error = NULL;

  bw_locale_init ();
  bw_preferences_choose_backend ();
  g_autoptr (BwApplication) application = bw_application_new (&error);
  if (application == NULL)
    {
      g_printerr ("budworm: %s\n", error->message);
      return EXIT_FAILURE;
    }
  return g_application_run (G_APPLICATION (application), argc, argv);
}
