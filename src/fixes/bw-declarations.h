/* The lines that bare equations lack. */
#pragma once

#include <glib.h>

/* @text with a line for each state and parameter that it uses and does not declare, and with a domain where it has
 * diffusion. Their names are added to @names, an array of strings. */
char *bw_declarations_add (const char *text, GPtrArray *names);
