#include "cli/bw-options.h"

#include "base/bw-number.h"
#include "cli/bw-console.h"
#include "model/bw-symbol.h"

#include <math.h>

/* Every analysis takes these, so that one line of options serves a script that runs several. */
static const char *const accuracy_keys[] = { "steps", "time", "tolerance", "grid", NULL };

typedef struct
{
  GOptionContext *context;
  GOptionGroup *group;   /* the one being filled */
  GPtrArray *names;      /* of every option so far; ends with NULL */
  GStringChunk *strings; /* which the entries point to */
  BwOptions *options;
} Parser;

static gboolean
take_setting (BwOptions *options, const char *key, const char *value, GError **error)
{
  gboolean sweep = g_str_equal (key, "vary");

  if (sweep && options->n_sweeps++ > 0)
    key = "vary2";
  if (sweep && (options->n_sweeps > 2 || bw_analysis_find_spec (options->analysis, key) == NULL))
    {
      g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("--vary is given more often than “%s” can use it"),
                   options->analysis->name);
      return FALSE;
    }

  g_autofree char *start = g_strconcat (key, "=", NULL);

  for (guint i = 0;
       i < options->settings->len && bw_analysis_find_spec (options->analysis, key)->type == BW_SETTING_ITEMS; i++)
    if (g_str_has_prefix (options->settings->pdata[i], start))
      {
        g_autofree char *earlier = options->settings->pdata[i];

        options->settings->pdata[i] = g_strconcat (earlier, ";", value, NULL);
        return TRUE;
      }
  g_ptr_array_add (options->settings, g_strconcat (start, value, NULL));
  return TRUE;
}

static void
doubt_free (gpointer data)
{
  BwOptionDoubt *doubt = data;

  g_free (doubt->option);
  g_free (doubt->number);
  g_free (doubt);
}

char *
bw_option_doubt_describe (const BwOptionDoubt *doubt)
{
  return g_strdup_printf (_ ("In %s, “%s” is read as %s. If you meant %s, write it without the comma."),
                          doubt->option, doubt->number, doubt->comma.read.text, doubt->comma.grouped.text);
}

static void
note_doubts (BwOptions *options, const char *name, const char *text)
{
  static const char *const numeric[] = { "set",     "width", "height", "dpi", "font-size",
                                         "threads", "scale", "shift",  NULL };
  const BwSettingSpec *spec = options->analysis != NULL ? bw_analysis_find_spec (options->analysis, name) : NULL;
  BwCommaDoubt comma = { 0 };

  if (spec == NULL && !g_strv_contains (numeric, name))
    return;
  while (bw_number_find_comma_doubt (text, comma.start + comma.length,
                                     spec != NULL ? bw_setting_spec_get_commas (spec) : BW_COMMAS_DECIMAL, &comma))
    {
      BwOptionDoubt *doubt = g_new (BwOptionDoubt, 1);

      *doubt = (BwOptionDoubt){ .option = g_strconcat ("--", name, " ", text, NULL),
                                .number = g_strndup (text + comma.start, comma.length),
                                .comma = comma };
      g_ptr_array_add (options->doubts, doubt);
    }
}

static gboolean
take_option (const char *option, const char *value, gpointer data, GError **error)
{
  BwOptions *options = data;
  const char *name = option + strspn (option, "-");
  gboolean negated = value == NULL && g_str_has_prefix (name, "no-");
  const char *key = name + (negated ? strlen ("no-") : 0);
  g_autofree char *text = value != NULL ? g_utf8_make_valid (value, -1) : g_strdup (negated ? "false" : "true");

  note_doubts (options, key, text);
  if (options->analysis != NULL && bw_analysis_find_spec (options->analysis, key) != NULL)
    return take_setting (options, key, text, error);
  if (g_str_equal (name, "o") || g_str_equal (name, "output"))
    g_ptr_array_add (options->outputs, g_strdup (value));
  else if (g_str_equal (name, "set") || g_str_equal (name, "init"))
    g_ptr_array_add (g_str_equal (name, "set") ? options->set : options->init, g_steal_pointer (&text));
  else
    g_hash_table_insert (options->others, g_strdup (name), g_strdup (value != NULL ? value : ""));
  return TRUE;
}

/* @argument is NULL for a switch, and @help for an option that is not listed. The first to take a name keeps it. */
static void
add_option (Parser *parser, const char *name, const char *argument, const char *help)
{
  char *kept = g_string_chunk_insert (parser->strings, name);
  GOptionEntry entries[] = {
    { kept, g_str_equal (name, "output") ? 'o' : 0,
      (argument != NULL ? G_OPTION_FLAG_FILENAME : G_OPTION_FLAG_NO_ARG)
          | (help == NULL ? G_OPTION_FLAG_HIDDEN : 0),
      G_OPTION_ARG_CALLBACK, (gpointer) take_option,
      help != NULL ? g_string_chunk_insert (parser->strings, help) : NULL,
      argument != NULL ? g_string_chunk_insert (parser->strings, argument) : NULL },
    { NULL },
  };

  if (g_ptr_array_find_with_equal_func (parser->names, name, g_str_equal, NULL))
    return;
  g_ptr_array_add (parser->names, kept);
  g_option_group_add_entries (parser->group, entries);
}

static char *
argument_of (const BwSettingSpec *spec)
{
  static const char *const arguments[] = {
    [BW_SETTING_NUMBER] = "X",
    [BW_SETTING_INTEGER] = "N",
    [BW_SETTING_SWEEP] = "NAME=LO:HI",
    [BW_SETTING_RANGE] = "LO:HI",
    [BW_SETTING_STATE] = "NAME",
    [BW_SETTING_PARAMETER] = "NAME",
    [BW_SETTING_NAMES] = "A,B",
    [BW_SETTING_NUMBERS] = "X,Y",
    [BW_SETTING_TEXT] = "TEXT",
    [BW_SETTING_ITEMS] = "NAME=EXPR",
    [BW_SETTING_ASSIGNMENTS] = "NAME=VALUE",
  };
  GString *choices;

  if (spec->type != BW_SETTING_CHOICE)
    return g_strdup (arguments[spec->type]);
  choices = g_string_new (NULL);
  for (const BwChoice *choice = spec->choices; choice->name != NULL; choice++)
    g_string_append_printf (choices, "%s%s", choices->len > 0 ? "|" : "", choice->name);
  return g_string_free (choices, FALSE);
}

static void
add_specs (Parser *parser, const BwSettingSpec *specs)
{
  for (const BwSettingSpec *spec = specs; spec != NULL && spec->key != NULL; spec++)
    {
      const char *plain = _ (spec->help != NULL ? spec->help : spec->label);
      g_autofree char *help = spec->fallback != NULL
                                  ? g_strdup_printf (_ ("%s (default: %s)"), plain, spec->fallback)
                                  : g_strdup (plain);
      g_autofree char *argument = argument_of (spec);
      g_autofree char *opposite = g_strconcat ("no-", spec->key, NULL);

      if (g_str_equal (spec->key, "vary2"))
        add_option (parser, spec->key, argument, _ ("The second parameter to sweep; the same as a second --vary"));
      add_option (parser, spec->key, argument, help);
      if (spec->type == BW_SETTING_BOOLEAN)
        add_option (parser, opposite, NULL, NULL);
    }
}

static void
begin_group (Parser *parser, const char *name, const char *heading)
{
  parser->group = g_option_group_new (name, heading, heading, parser->options, NULL);
  g_option_context_add_group (parser->context, parser->group);
}

static void
add_figure_options (Parser *parser, const BwAnalysis *analysis)
{
  begin_group (parser, "figure", _ ("Figure options:"));
  add_option (parser, "width", "MM", _ ("The width of the figure, in millimetres"));
  add_option (parser, "height", "MM", _ ("The height of the figure, in millimetres"));
  add_option (parser, "dpi", "N", _ ("Dots per inch, of a PNG and of the images in an SVG or PDF"));
  add_option (parser, "font-size", "PT", _ ("The size of the text, in points"));
  add_option (parser, "greyscale", NULL, _ ("Use no colour"));
  if (analysis != NULL)
    add_specs (parser, bw_view_specs);
  else
    {
      add_option (parser, "pane", "N", _ ("Draw one pane only, counted from 1"));
      add_option (parser, "no-tags", NULL, _ ("Leave out the tags (a), (b), …"));
    }
}

static void
add_data_options (Parser *parser)
{
  begin_group (parser, "data", _ ("Options for observed data:"));
  add_option (parser, "data", "FILE", _ ("A table of counts over time, to lay over the model"));
  add_option (parser, "column", "NAME", _ ("The column to show, by its heading or its number"));
  add_option (parser, "scale", "X", _ ("Multiply the counts by this"));
  add_option (parser, "shift", "X", _ ("Add this to the times"));
  for (BwCsvOption option = 0; option < BW_CSV_N_OPTIONS; option++)
    add_option (parser, bw_csv_option_name (option), "TEXT", bw_csv_option_describe (option));
}

static Parser
parser_new (const BwCommand *command, const BwAnalysis *analysis, BwOptions *options)
{
  gboolean has_model = (command->groups & BW_OPTIONS_MODEL) != 0;
  gboolean reads_table = analysis != NULL && (analysis->flags & BW_ANALYSIS_NEEDS_OBSERVED) != 0;
  Parser parser = { g_option_context_new (reads_table ? "FILE.csv"
                                          : has_model ? "MODEL"
                                                      : NULL),
                    NULL, g_ptr_array_new_null_terminated (0, NULL, TRUE), g_string_chunk_new (1024), options };

  g_option_context_set_help_enabled (parser.context, FALSE);
  g_option_context_set_ignore_unknown_options (parser.context, TRUE);
  begin_group (&parser, "main", _ ("Options:"));
  if (analysis != NULL)
    add_specs (&parser, analysis->specs);
  for (const char *const *key = accuracy_keys; analysis != NULL && *key != NULL; key++)
    add_option (&parser, *key, "X", NULL);
  if (has_model)
    {
      add_option (&parser, "set", "NAME=VALUE", _ ("Set a parameter; may be repeated"));
      add_option (&parser, "init", "NAME=EXPR", _ ("Replace a state’s initial value; may be repeated"));
      add_option (&parser, "threads", "N", _ ("The number of threads (default: every core)"));
    }
  add_option (&parser, "output", "FILE", _ ("Write to a file, in the format that its extension names"));
  if ((command->groups & BW_OPTIONS_FIGURE) != 0)
    add_figure_options (&parser, analysis);
  if ((command->groups & BW_OPTIONS_DATA) != 0
      && (analysis == NULL || reads_table || (analysis->flags & BW_ANALYSIS_USES_OBSERVED) != 0))
    add_data_options (&parser);
  return parser;
}

static void
parser_clear (Parser *parser)
{
  g_option_context_free (parser->context);
  g_ptr_array_unref (parser->names);
  g_string_chunk_free (parser->strings);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Parser, parser_clear)

char *
bw_options_help (const BwCommand *command, const BwAnalysis *analysis)
{
  g_auto (Parser) parser = parser_new (command, analysis, NULL);
  g_autofree char *summary = bw_console_wrap (_ (analysis != NULL ? analysis->help : command->summary));
  g_autofree char *usage = g_strconcat ("budworm-cli ", analysis != NULL ? analysis->name : command->name, NULL);

  /* GOption begins its line of usage with the program's name. */
  g_set_prgname (usage);
  g_option_context_set_summary (parser.context, summary);
  return g_option_context_get_help (parser.context, FALSE, NULL);
}

static void
refuse_option (const Parser *parser, const char *argument, GError **error)
{
  const char *start = argument + strspn (argument, "-");
  g_autofree char *name = g_utf8_make_valid (start, strcspn (start, "="));
  const char *nearest = bw_symbol_nearest (name, (const char *const *) parser->names->pdata);

  if (nearest != NULL)
    g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("There is no option “%s” here. Did you mean --%s?"), name,
                 nearest);
  else
    g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("There is no option “%s” here; --help lists them"), name);
}

static gboolean
take_subject (const Parser *parser, const BwCommand *command, char **rest, GError **error)
{
  BwOptions *options = parser->options;
  gboolean has_model = (command->groups & BW_OPTIONS_MODEL) != 0;
  gboolean literal = FALSE;

  for (; *rest != NULL; rest++)
    if (!literal && g_str_equal (*rest, "--"))
      literal = TRUE;
    else if (!literal && **rest == '-')
      {
        refuse_option (parser, *rest, error);
        return FALSE;
      }
    else if (options->subject != NULL || !has_model)
      {
        g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("Unexpected argument “%s”"), *rest);
        return FALSE;
      }
    else
      options->subject = g_strdup (*rest);
  if (options->subject != NULL || !has_model)
    return TRUE;
  g_set_error_literal (error, BW_ERROR, BW_ERROR_VALUE,
                       _ ("Name a model, an example or a file; “budworm-cli models” lists those that are bundled"));
  return FALSE;
}

static gboolean
take_positive (const BwOptions *options, const char *name, double *value, GError **error)
{
  if (!bw_options_get_number (options, name, value, error))
    return FALSE;
  if (bw_options_get (options, name) == NULL || *value > 0)
    return TRUE;
  g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("--%s must be more than 0"), name);
  return FALSE;
}

static gboolean
take_numbers (BwOptions *options, GError **error)
{
  BwExport *export = &options->export;
  double threads = 0;

  if (!take_positive (options, "width", &export->width_mm, error)
      || !take_positive (options, "height", &export->height_mm, error)
      || !take_positive (options, "dpi", &export->dpi, error)
      || !take_positive (options, "font-size", &export->font_size, error)
      || !take_positive (options, "threads", &threads, error))
    return FALSE;
  if (threads > BW_MAX_THREADS || threads != floor (threads))
    {
      g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("--threads must be a whole number from 1 to %d"),
                   BW_MAX_THREADS);
      return FALSE;
    }
  options->threads = (guint) threads;
  export->greyscale = bw_options_get (options, "greyscale") != NULL;
  export->no_tags = bw_options_get (options, "no-tags") != NULL;
  for (const char *const *key = accuracy_keys; *key != NULL; key++)
    {
      double unused = 0;

      if (!take_positive (options, *key, &unused, error))
        return FALSE;
      if (unused > 0)
        bw_console_warn (_ ("--%s has no effect on this analysis"), *key);
    }
  return TRUE;
}

static BwOptions *
options_new (const BwAnalysis *analysis)
{
  BwOptions *options = g_new0 (BwOptions, 1);

  options->analysis = analysis;
  options->outputs = g_ptr_array_new_with_free_func (g_free);
  options->set = g_ptr_array_new_with_free_func (g_free);
  options->init = g_ptr_array_new_with_free_func (g_free);
  options->settings = g_ptr_array_new_null_terminated (0, g_free, TRUE);
  options->doubts = g_ptr_array_new_with_free_func (doubt_free);
  options->others = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free);
  return options;
}

BwOptions *
bw_options_parse (const BwCommand *command, const BwAnalysis *analysis, char **arguments, GError **error)
{
  g_autoptr (BwOptions) options = options_new (analysis);
  g_auto (Parser) parser = parser_new (command, analysis, options);

  /* GOption passes over the first, which is the command's name. */
  g_auto (GStrv) rest = g_strdupv (arguments);

  if (!g_option_context_parse_strv (parser.context, &rest, error))
    return NULL;
  /* At once, since the reading may be why a later check fails. */
  for (guint i = 0; i < options->doubts->len; i++)
    {
      g_autofree char *notice = bw_option_doubt_describe (options->doubts->pdata[i]);

      bw_console_warn ("%s", notice);
    }
  if (!take_subject (&parser, command, rest + 1, error) || !take_numbers (options, error))
    return NULL;
  return g_steal_pointer (&options);
}

void
bw_options_free (BwOptions *options)
{
  g_free (options->subject);
  g_ptr_array_unref (options->outputs);
  g_ptr_array_unref (options->set);
  g_ptr_array_unref (options->init);
  g_ptr_array_unref (options->settings);
  g_ptr_array_unref (options->doubts);
  g_hash_table_unref (options->others);
  g_free (options);
}

const char *
bw_options_get (const BwOptions *options, const char *name)
{
  return g_hash_table_lookup (options->others, name);
}

gboolean
bw_options_get_number (const BwOptions *options, const char *name, double *value, GError **error)
{
  const char *text = bw_options_get (options, name);

  if (text == NULL || bw_number_parse (text, value))
    return TRUE;
  g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("--%s needs a number, not “%s”"), name, text);
  return FALSE;
}
