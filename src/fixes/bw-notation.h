/* Equations as papers, LaTeX and hurried hands write them, where the model language has another form. */
#pragma once

#include <glib.h>

/* @text with those forms replaced. Comments, descriptions and well-formed statements stay as they are. */
char *bw_notation_rewrite (const char *text);
