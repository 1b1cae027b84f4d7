/* What an example says about itself. Texts are as in the file: show them through bw_locale_translate (). */
#pragma once

#include "base/bw-json.h"

#include <json-glib/json-glib.h>

/* A value that a paper prints, and how to compute it. */
typedef struct
{
  char *label;
  char *printed;    /* as printed: a number, or a word such as "supercritical" */
  char *expected;   /* where the paper is wrong, the right value; else NULL */
  char *reason;     /* why they differ, or NULL */
  double tolerance; /* absolute; 0 for half a unit in the last digit given */
  char *expression; /* may be NULL; with an analysis too, it is taken at the state that the path leads to */
  char *analysis;   /* may be NULL */
  char *path;       /* into the analysis's JSON: "points[type=hopf,mode=0][0].value" */
  GStrv settings;   /* "KEY=VALUE" */
  GStrv set;        /* "NAME=VALUE" */
  GStrv init;       /* "NAME=EXPR" */
} BwClaim;

typedef struct
{
  char *title;
  char *group;       /* the paper, or another heading in the gallery */
  char *figure;      /* "Figures 4–10", or NULL */
  char *description; /* what to look at */
  GPtrArray *claims; /* of BwClaim pointers */
} BwNotes;

BwNotes *bw_notes_from_json (JsonNode *node, GError **error);
void bw_notes_write_json (const BwNotes *notes, BwJson *json, const char *key);
BwNotes *bw_notes_ref (BwNotes *notes);
void bw_notes_unref (BwNotes *notes);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwNotes, bw_notes_unref)
