/* Tables of tests: an analysis of a model, and values in its JSON. */
#pragma once

#include "support/bw-test.h"

/* A value in an analysis's JSON: text, or a number within an absolute error. */
typedef struct
{
  const char *path, *text;
  double value, error;
} BwTestCheck;

typedef struct
{
  const char *name, *analysis, *model, *options;
  BwTestCheck checks[5];
} BwTestCase;

#define IS(path, text)                                                                                             \
  {                                                                                                                \
    path, text                                                                                                     \
  }
#define NEAR(path, value, error)                                                                                   \
  {                                                                                                                \
    path, NULL, value, error                                                                                       \
  }
#define DIGITS(path, value) NEAR (path, value, 1e-5 * (value))

/* Adds each as the test /ANALYSIS/NAME. */
void bw_test_add_cases (const BwTestCase *cases, gsize count);
