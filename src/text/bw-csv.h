/* Reads a table of counts over time from CSV, TSV or columns of text. */
#pragma once

#include "text/bw-observed.h"

typedef enum
{
  BW_CSV_SEPARATOR,   /* comma, semicolon, tab, bar, space */
  BW_CSV_DECIMAL,     /* point, comma */
  BW_CSV_DATES,       /* dmy, mdy, ymd */
  BW_CSV_HEADER,      /* yes, no */
  BW_CSV_TIME_COLUMN, /* a heading, a number from 1, "first", or "none" to count the rows */
  BW_CSV_ENCODING,    /* a name that iconv knows */
  BW_CSV_N_OPTIONS
} BwCsvOption;

/* Borrowed text for each option; NULL leaves it to the reader. */
typedef struct
{
  const char *values[BW_CSV_N_OPTIONS];
} BwCsvOptions;

/* The option's name on the command line, without dashes, and a translated line of help. */
const char *bw_csv_option_name (BwCsvOption option);
const char *bw_csv_option_describe (BwCsvOption option);

/* The ways to read an ambiguous file: set values[@option] to an answer's value, and read again. All is static. */
typedef struct
{
  BwCsvOption option;
  guint n_answers;
  struct
  {
    const char *value;
    const char *label; /* translated, short enough for a button */
  } answers[3];
} BwCsvQuestion;

/* On BW_ERROR_AMBIGUOUS the message says why and @question is filled in. @options and @question may be NULL.
 * The first column is chosen, at scale 1; calendar years are shifted to start at 0. */
BwObserved *bw_csv_read (const char *path, const BwCsvOptions *options, BwCsvQuestion *question, GError **error);

/* The same from decoded text. @name, a path, begins the message of an error, and its stem names the series. */
BwObserved *bw_csv_parse (const char *text, const char *name, const BwCsvOptions *options, BwCsvQuestion *question,
                          GError **error);
