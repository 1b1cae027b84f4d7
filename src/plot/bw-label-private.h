/* The syntax of label text, for the code that letters it. */
#pragma once

#include "plot/bw-label.h"

/* The brace that closes the script that opens at @text, inside @depth others, or NULL if none opens there. */
const char *bw_label_find_script_end (const char *text, const char *end, int depth);
