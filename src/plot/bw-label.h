/* Label text is plain UTF-8 in which _{…} and ^{…} are a subscript and a superscript. They nest, and any other
 * character stands for itself. The caller frees what these return; NULL is taken as "". */
#pragma once

#include <glib.h>

/* Pango markup, with the text escaped. */
char *bw_label_to_markup (const char *label);

/* Plain text, with Unicode's own sub- and superscripts where it has them all ("u₁"), or else as in "τ_max". */
char *bw_label_to_plain (const char *label);
