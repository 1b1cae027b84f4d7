/* The options of one command, as they were typed. */
#pragma once

#include "base/bw-number.h"
#include "plot/bw-export.h"
#include "session/bw-session.h"
#include "text/bw-csv.h"

/* A number whose comma may have been meant to group thousands. */
typedef struct
{
  char *option; /* as in "--set K=10,000" */
  char *number;
  BwCommaDoubt comma;
} BwOptionDoubt;

typedef struct
{
  const BwAnalysis *analysis; /* NULL for another command */
  char *subject;              /* the MODEL, or the file */
  GPtrArray *outputs;         /* paths */
  GPtrArray *set, *init;      /* "NAME=VALUE" */
  GPtrArray *settings;        /* "KEY=VALUE", for the analysis */
  GPtrArray *doubts;          /* of BwOptionDoubt */
  guint n_sweeps;
  guint threads;
  BwExport export;
  GHashTable *others; /* the text of each other option, by its name */
} BwOptions;

typedef enum
{
  BW_OPTIONS_MODEL = 1 << 0, /* a MODEL, with --set, --init and --threads */
  BW_OPTIONS_FIGURE = 1 << 1,
  BW_OPTIONS_DATA = 1 << 2,
} BwOptionGroups;

typedef struct
{
  const char *name;
  const char *summary; /* marked with N_() */
  BwOptionGroups groups;
  gboolean (*run) (const BwOptions *options, GError **error);
} BwCommand;

/* @arguments begin with the command's name and end with NULL. @analysis may be NULL. */
BwOptions *bw_options_parse (const BwCommand *command, const BwAnalysis *analysis, char **arguments,
                             GError **error);
char *bw_options_help (const BwCommand *command, const BwAnalysis *analysis);
/* A new sentence, in the language of the moment. */
char *bw_option_doubt_describe (const BwOptionDoubt *doubt);

void bw_options_free (BwOptions *options);

/* NULL where the option was not given. */
const char *bw_options_get (const BwOptions *options, const char *name);

/* Leaves @value alone where the option was not given. */
gboolean bw_options_get_number (const BwOptions *options, const char *name, double *value, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwOptions, bw_options_free)
