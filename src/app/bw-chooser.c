#include "app/bw-chooser.h"

#include "app/bw-widgets.h"
#include "session/bw-file.h"

typedef struct
{
  GtkWindow *window;
  char *extensions; /* NULL when opening */
  BwChosenFunc chosen;
  char *path;
} Choice;

static void
finish (Choice *choice, gboolean accepted)
{
  if (gtk_widget_get_realized (GTK_WIDGET (choice->window)))
    choice->chosen (choice->window, accepted ? choice->path : NULL);
  g_object_unref (choice->window);
  g_free (choice->extensions);
  g_free (choice->path);
  g_free (choice);
}

static void
on_replace_response (Choice *choice, const char *response)
{
  finish (choice, g_str_equal (response, "replace"));
}

/* The chooser has asked only about the name as it was typed. */
static void
confirm_replace (Choice *choice)
{
  g_autofree char *name = g_filename_display_basename (choice->path);
  AdwMessageDialog *dialog =
      ADW_MESSAGE_DIALOG (bw_message_dialog_new (choice->window, _ ("Replace the File?"), NULL));
  adw_message_dialog_format_body (dialog, _ ("A file named “%s” exists already."), name);
  adw_message_dialog_add_responses (dialog, "close", _ ("_Cancel"), "replace", _ ("_Replace"), NULL);
  adw_message_dialog_set_response_appearance (dialog, "replace", ADW_RESPONSE_DESTRUCTIVE);
  g_signal_connect_swapped (dialog, "response", G_CALLBACK (on_replace_response), choice);
  gtk_window_present (GTK_WINDOW (dialog));
}

gboolean
bw_file_has_any_extension (const char *path, const char *extensions)
{
  g_auto (GStrv) each = g_strsplit (extensions, " ", -1);
  for (GStrv extension = each; *extension != NULL; extension++)
    {
      g_autofree char *ending = g_strconcat (".", *extension, NULL);
      if (bw_file_has_extension (path, ending))
        return TRUE;
    }
  return FALSE;
}

static char *
with_extension (const char *stem, const char *extensions)
{
  return g_strdup_printf ("%s.%.*s", stem, (int) strcspn (extensions, " "), extensions);
}

/* TRUE if the name had to change. */
static gboolean
add_extension (Choice *choice)
{
  if (bw_file_has_any_extension (choice->path, choice->extensions))
    return FALSE;
  g_autofree char *bare = choice->path;
  choice->path = with_extension (bare, choice->extensions);
  return TRUE;
}

static void
on_response (GtkNativeDialog *dialog, int response, Choice *choice)
{
  g_autoptr (GFile) file =
      response == GTK_RESPONSE_ACCEPT ? gtk_file_chooser_get_file (GTK_FILE_CHOOSER (dialog)) : NULL;

  g_object_unref (dialog);
  choice->path = file != NULL ? g_file_get_path (file) : NULL;
  if (file != NULL && choice->path == NULL)
    bw_show_message (GTK_WIDGET (choice->window), _ ("Not a Local File"),
                     _ ("Choose a place on this computer, or on a drive that is mounted."));
  if (choice->path != NULL && choice->extensions != NULL && add_extension (choice)
      && g_file_test (choice->path, G_FILE_TEST_EXISTS))
    confirm_replace (choice);
  else
    finish (choice, TRUE);
}

static void
add_filter (GtkFileChooser *chooser, const char *name, const char *extensions)
{
  g_autoptr (GtkFileFilter) filter = gtk_file_filter_new ();
  g_auto (GStrv) each = g_strsplit (extensions, " ", -1);
  gtk_file_filter_set_name (filter, name);
  for (GStrv extension = each; *extension != NULL; extension++)
    gtk_file_filter_add_suffix (filter, *extension);
  if (each[0] == NULL)
    gtk_file_filter_add_pattern (filter, "*");
  gtk_file_chooser_add_filter (chooser, filter);
}

static GtkFileChooser *
new_chooser (GtkWindow *window, const char *title, BwFileKind kind, gboolean saving, BwChosenFunc chosen)
{
  GtkFileChooserNative *dialog = gtk_file_chooser_native_new (
      title, window, saving ? GTK_FILE_CHOOSER_ACTION_SAVE : GTK_FILE_CHOOSER_ACTION_OPEN, NULL, NULL);
  Choice *choice = g_new (Choice, 1);

  *choice = (Choice){ g_object_ref (window), saving ? g_strdup (kind.extensions) : NULL, chosen };
  gtk_native_dialog_set_modal (GTK_NATIVE_DIALOG (dialog), TRUE);
  add_filter (GTK_FILE_CHOOSER (dialog), kind.name, kind.extensions);
  g_signal_connect (dialog, "response", G_CALLBACK (on_response), choice);
  return GTK_FILE_CHOOSER (dialog);
}

void
bw_choose_to_open (GtkWindow *window, const char *title, BwFileKind kind, BwChosenFunc chosen)
{
  GtkFileChooser *chooser = new_chooser (window, title, kind, FALSE, chosen);
  add_filter (chooser, _ ("All files"), "");
  gtk_native_dialog_show (GTK_NATIVE_DIALOG (chooser));
}

void
bw_choose_to_save (GtkWindow *window, const char *title, BwFileKind kind, const char *folder, const char *stem,
                   BwChosenFunc chosen)
{
  GtkFileChooser *chooser = new_chooser (window, title, kind, TRUE, chosen);
  g_autofree char *shortened = g_utf8_substring (stem, 0, MIN (g_utf8_strlen (stem, -1), 60));
  g_autofree char *name = with_extension (g_strdelimit (shortened, "/\\:\n", '-'), kind.extensions);
  g_autoptr (GFile) place = folder != NULL ? g_file_new_for_path (folder) : NULL;

  if (place != NULL)
    gtk_file_chooser_set_current_folder (chooser, place, NULL);
  gtk_file_chooser_set_current_name (chooser, name);
  gtk_native_dialog_show (GTK_NATIVE_DIALOG (chooser));
}
