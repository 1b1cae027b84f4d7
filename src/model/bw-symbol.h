/* Names as people read them. */
#pragma once

#include <glib.h>

/* "tau" gives "τ", "r1" "r₁", "tau_hat" "τ̂" and "S_max" "S_{max}". The result is label text: plain, but for
 * _{…} and ^{…}, which the plots and the window set as sub- and superscripts. */
char *bw_symbol_from_name (const char *name);

/* The candidate that @name is most likely a slip for, or NULL if none is near. @candidates ends with NULL. */
const char *bw_symbol_nearest (const char *name, const char *const *candidates);

/* The name spelled in ASCII where it can be, so that "τ₁" and "tau1" give the same text. */
char *bw_symbol_spell (const char *name);
