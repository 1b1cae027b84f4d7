/* Products that are written side by side, as in print. */
#pragma once

#include <glib.h>

typedef enum
{
  BW_NAMES_WHOLE,
  BW_NAMES_SPLIT, /* an unknown name such as aNP may be a product too */
} BwNameReading;

/* @text with a “*” in each, and with exp(a) for e^a. */
char *bw_products_insert (const char *text, BwNameReading reading);

/* Whether any product in @text has a typed “*”. A pasted “·” or “×” does not count. */
gboolean bw_products_have_signs (const char *text);
