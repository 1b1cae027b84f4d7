/* Numbers as text. Nothing here depends on the locale. */
#pragma once

#include <glib.h>

typedef struct
{
  char text[48];
} BwNumberText;

/* Reads what a person types: "1e-8", "0,5", "−3", with spaces around it. FALSE unless it is one finite number. */
gboolean bw_number_parse (const char *text, double *value);

/* A comma that may be meant to group thousands, and is not read so. */
typedef struct
{
  gsize start, length;  /* of the number in the text, in bytes */
  BwNumberText read;    /* what it is read as, written so as to leave no doubt: "10" for "10,000" */
  BwNumberText grouped; /* "10000" */
} BwCommaDoubt;

typedef enum
{
  BW_COMMAS_DECIMAL, /* in numbers that stand between "=", ":" and ";" */
  BW_COMMAS_LIST,    /* the same where there is a ";"; otherwise commas part the numbers */
  BW_COMMAS_TEXT,    /* no numbers are read */
} BwCommas;

/* The first in @text from byte @from on. */
gboolean bw_number_find_comma_doubt (const char *text, gsize from, BwCommas commas, BwCommaDoubt *doubt);

/* The shortest text that reads back as the same double, for files: bw_number_exact (v).text. */
BwNumberText bw_number_exact (double value);

/* For people: @digits significant digits, a real minus sign, and powers of ten as in "3.43×10⁻⁵". */
BwNumberText bw_number_rounded (double value, int digits);

/* Value @index of @count evenly spaced from @lo to @hi, with both ends exact. */
double bw_number_spaced (double lo, double hi, gsize index, gsize count);
