/* Asks the user for a file. */
#pragma once

#include <gtk/gtk.h>

/* @path is NULL if the user gave up. */
typedef void (*BwChosenFunc) (GtkWindow *window, const char *path);

typedef struct
{
  const char *name;
  const char *extensions; /* "csv tsv"; a saved file gets the first unless it has one of them */
} BwFileKind;

gboolean bw_file_has_any_extension (const char *path, const char *extensions);

void bw_choose_to_open (GtkWindow *window, const char *title, BwFileKind kind, BwChosenFunc chosen);

/* Suggests @stem, made fit for a file's name, with the first extension. @folder may be NULL. */
void bw_choose_to_save (GtkWindow *window, const char *title, BwFileKind kind, const char *folder, const char *stem,
                        BwChosenFunc chosen);
