/* Numbers as text. Nothing here depends on the locale. */
#pragma once

#include <glib.h>

typedef struct
{
  char text[48];
} BwNumberText;

/* Reads what a person types: "1e-8", "0,5", "−3", with spaces around it. FALSE unless it is one finite number. */
gboolean bw_number_parse (const char *text, double *value);

/* The shortest text that reads back as the same double, for files: bw_number_exact (v).text. */
BwNumberText bw_number_exact (double value);

/* For people: @digits significant digits, a real minus sign, and powers of ten as in "3.43×10⁻⁵". */
BwNumberText bw_number_rounded (double value, int digits);

/* Value @index of @count evenly spaced from @lo to @hi, with both ends exact. */
double bw_number_spaced (double lo, double hi, gsize index, gsize count);
