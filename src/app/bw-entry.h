/* An entry that hands its text over on Enter or on losing the focus. Text that is refused stays, marked with the
 * reason, and changes nothing; Escape brings back the last good text. A number such as 10,000 is handed over only
 * once the user has chosen how to read it.
 *
 * Signal "commit": char *(BwEntry *, const char *text). A handler returns NULL to accept, or a new string that says
 * what is wrong. */
#pragma once

#include "base/bw-number.h"

#include <gtk/gtk.h>

#define BW_TYPE_ENTRY (bw_entry_get_type ())
G_DECLARE_FINAL_TYPE (BwEntry, bw_entry, BW, ENTRY, GtkEntry)

/* BW_COMMAS_DECIMAL at first. */
void bw_entry_set_commas (BwEntry *self, BwCommas commas);

/* Sets the good text. What the user is typing is left alone unless the good text has changed. */
void bw_entry_show (BwEntry *self, const char *text);

/* Shows @value in full, or nothing for NaN. */
void bw_entry_show_number (BwEntry *self, double value);

/* Whether its text is the user's, and not yet taken. */
gboolean bw_entry_is_edited (BwEntry *self);

/* Hands over what is being typed in @window, if anything. FALSE if it is refused. */
gboolean bw_entry_commit_focused (GtkWindow *window);

/* For a handler of "commit": NULL, or the complaint about a @text that is not a number. */
char *bw_entry_parse_number (const char *text, double *value);
