/* budworm-cli: every analysis of the window, with no display. */
#include "base/bw-locale.h"
#include "bw-config.h"
#include "cli/bw-commands.h"
#include "cli/bw-console.h"
#include "model/bw-symbol.h"
#include "plot/bw-label.h"

#include <stdio.h>

#define EXIT_BAD_INPUT 2
#define EVERY_GROUP (BW_OPTIONS_MODEL | BW_OPTIONS_FIGURE | BW_OPTIONS_DATA)

static const BwCommand analyse = { NULL, NULL, EVERY_GROUP, bw_command_analyse };

static const BwCommand commands[] = {
  { "render", N_ ("Draw every plot of a session, as the window lays them out"), EVERY_GROUP, bw_command_render },
  { "models", N_ ("List the bundled models and examples"), 0, bw_command_models },
  { "check", N_ ("Set an example’s printed values beside those computed now"), BW_OPTIONS_MODEL, bw_command_check },
  { "convert", N_ ("Write a model as a .model, .ode or .budworm file"), BW_OPTIONS_MODEL | BW_OPTIONS_DATA,
    bw_command_convert },
};

static char *
overview (void)
{
  GString *text = g_string_new (NULL);

  g_string_append_printf (
      text, "%s\n  budworm-cli ANALYSIS MODEL [OPTION…] [-o FILE]\n  budworm-cli COMMAND …\n\n%s\n\n%s\n",
      _ ("Usage:"),
      _ ("MODEL is a bundled model or example, or a .model, .ode or .budworm file.\nThe result is printed as JSON, "
         "or written to FILE as its extension says."),
      _ ("Analyses:"));
  for (const BwAnalysis *const *analysis = bw_analysis_list (); *analysis != NULL; analysis++)
    {
      g_autofree char *title = bw_label_to_plain (_ ((*analysis)->title));

      g_string_append_printf (text, "  %-14s%s\n", (*analysis)->name, title);
    }
  g_string_append_printf (text, "\n%s\n", _ ("Commands:"));
  for (guint i = 0; i < G_N_ELEMENTS (commands); i++)
    g_string_append_printf (text, "  %-14s%s\n", commands[i].name, _ (commands[i].summary));
  g_string_append_printf (text, "\n%s\n",
                          _ ("Add --help to any of them for its options. --version gives the version."));
  return g_string_free (text, FALSE);
}

static void
refuse_command (const char *name, GError **error)
{
  g_autoptr (GPtrArray) names = g_ptr_array_new_null_terminated (0, NULL, TRUE);
  g_autofree char *valid = g_utf8_make_valid (name, -1);
  const char *nearest;

  for (const BwAnalysis *const *analysis = bw_analysis_list (); *analysis != NULL; analysis++)
    g_ptr_array_add (names, (gpointer) (*analysis)->name);
  for (guint i = 0; i < G_N_ELEMENTS (commands); i++)
    g_ptr_array_add (names, (gpointer) commands[i].name);
  nearest = bw_symbol_nearest (valid, (const char *const *) names->pdata);
  if (nearest != NULL)
    g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("There is no analysis “%s”. Did you mean “%s”?"), valid,
                 nearest);
  else
    g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("There is no analysis “%s”; --help lists them"), valid);
}

static gboolean
run_command (char **arguments, GError **error)
{
  const BwAnalysis *analysis =
      g_utf8_validate (arguments[0], -1, NULL) ? bw_analysis_find (arguments[0], NULL) : NULL;
  const BwCommand *command = analysis != NULL ? &analyse : NULL;
  g_autoptr (BwOptions) options = NULL;

  for (guint i = 0; i < G_N_ELEMENTS (commands); i++)
    if (g_str_equal (commands[i].name, arguments[0]))
      command = &commands[i];
  if (command == NULL)
    {
      refuse_command (arguments[0], error);
      return FALSE;
    }
  if (g_strv_contains ((const char *const *) arguments, "--help")
      || g_strv_contains ((const char *const *) arguments, "-h"))
    {
      g_autofree char *help = bw_options_help (command, analysis);

      return bw_console_print (help, error);
    }
  options = bw_options_parse (command, analysis, arguments, error);
  return options != NULL && command->run (options, error);
}

static gboolean
run (char **arguments, GError **error)
{
  g_autofree char *text = NULL;

  if (g_str_equal (arguments[0], "--version"))
    return bw_console_print ("budworm-cli " BW_VERSION "\n", error);
  if (!g_str_equal (arguments[0], "--help") && !g_str_equal (arguments[0], "-h")
      && !g_str_equal (arguments[0], "help"))
    return run_command (arguments, error);
  if (arguments[1] != NULL)
    return run_command ((char *[]){ arguments[1], (char[]){ "--help" }, NULL }, error);
  text = overview ();
  return bw_console_print (text, error);
}

int
main (int argc, char **argv)
{
  g_autoptr (GError) error = NULL;

  bw_locale_init ();
  if (argc < 2)
    {
      g_autofree char *text = overview ();

      fputs (text, stderr);
      return EXIT_BAD_INPUT;
    }
  if (run (argv + 1, &error))
    return EXIT_SUCCESS;
  bw_console_warn ("%s", error->message);
  return error->domain == BW_ERROR || error->domain == G_OPTION_ERROR ? EXIT_BAD_INPUT : EXIT_FAILURE;
}
