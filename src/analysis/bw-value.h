/* One setting's value, read from text and checked against its spec and the model. Private to the framework. */
#pragma once

#include "analysis/bw-setting-spec.h"
#include "model/bw-model.h"

/* Zeroed when unset. */
typedef struct
{
  char *text;    /* in its one exact spelling */
  double number; /* a number, an integer or a boolean */
  guint index;   /* of a choice, a state or a parameter */
  double lo, hi;
  GStrv names;
  GArray *numbers;
} BwValue;

/* @value is zeroed on failure. @model may be NULL. */
gboolean bw_value_parse (BwValue *value, const BwSettingSpec *spec, BwModel *model, const char *text,
                         GError **error);
BwValue bw_value_copy (const BwValue *value);
void bw_value_clear (BwValue *value);
