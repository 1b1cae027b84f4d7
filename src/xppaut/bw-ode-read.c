/* Sorts the lines of an .ode file into declarations, starting values and options. */
#include "xppaut/bw-ode.h"

#include "base/bw-limits.h"
#include "base/bw-number.h"

#include <glib/gi18n-lib.h>
#include <math.h>
#include <string.h>

/* XPPAUT keeps ten characters of a name. This bounds the search for one in a formula. */
#define MAX_ODD_NAME 40
#define MAX_QUOTED 40

typedef enum
{
  ACTION_PARAMETER,
  ACTION_NUMBER,
  ACTION_NOISE,
  ACTION_INIT,
  ACTION_AUX,
  ACTION_EVENT,
  ACTION_TABLE,
  ACTION_SKIP,
  ACTION_REFUSE
} Action;

/* XPPAUT looks at only the first letter or two of a keyword, and passes over a line that starts with none. */
static const struct
{
  const char *keyword;
  guint letters;
  Action action;
  const char *text;
  char sign; /* without this, if there is one, the line is only prose that starts with those letters */
} keywords[] = {
  { "parameters", 1, ACTION_PARAMETER },
  { "numbers", 1, ACTION_NUMBER },
  { "wiener", 1, ACTION_NOISE },
  { "initial", 1, ACTION_INIT },
  { "auxiliary", 2, ACTION_AUX },
  { "bndry", 1, ACTION_SKIP, N_ ("A boundary condition (“bndry”) does not affect a run, and was skipped.") },
  { "set", 2, ACTION_SKIP, N_ ("A named set of values (“set”) does not affect a run, and was skipped.") },
  { "only", 2, ACTION_SKIP, N_ ("A choice of output columns (“only”) does not affect a run, and was skipped.") },
  { "options", 2, ACTION_SKIP, N_ ("A file of options (“options”) was not read.") },
  { "markov", 2, ACTION_REFUSE, N_ ("Markov processes") },
  { "volterra", 1, ACTION_REFUSE, N_ ("Volterra integrals"), '=' },
  { "global", 1, ACTION_EVENT, NULL, '{' },
  { "table", 2, ACTION_TABLE },
  { "special", 2, ACTION_REFUSE, N_ ("network sums"), '=' },
  { "solve", 2, ACTION_REFUSE, N_ ("algebraic equations") },
  { "export", 2, ACTION_REFUSE, N_ ("compiled libraries"), '{' },
};

/* A starting value, which may come before its state's equation. */
typedef struct
{
  guint line;
  const char *name, *text;
  gboolean is_history, from_array;
} Start;

typedef struct
{
  BwOde *ode;
  GArray *starts;
  GString *unused_options;
} Reader;

static void
admit_name (BwOde *ode, const char *name)
{
  if (bw_ode_is_plain_name (name))
    return;
  if (*name == '\0' || strlen (name) > MAX_ODD_NAME)
    bw_ode_fail (ode, BW_ERROR_SYNTAX, _ ("“%s” is not a name"), name);
  else
    ode->longest_odd_name = MAX (ode->longest_odd_name, strlen (name));
}

static void
skip_line (BwOde *ode, const char *text)
{
  g_autofree char *shown = g_utf8_substring (text, 0, MIN (g_utf8_strlen (text, -1), MAX_QUOTED));
  bw_ode_notice (ode, _ ("“%s%s” has no effect in XPPAUT, and was skipped."), shown,
                 g_str_equal (shown, text) ? "" : "…");
}

BwOdeEntry *
bw_ode_add_entry (BwOde *ode, BwOdeKind kind, const char *name)
{
  BwOdeEntry *entry = g_new0 (BwOdeEntry, 1);
  *entry = (BwOdeEntry){ .kind = kind, .line = ode->line, .name = bw_ode_keep (ode, g_strdup (name)) };
  g_ptr_array_add (ode->entries, entry);
  return entry;
}

static BwOdeEntry *
declare (BwOde *ode, BwOdeKind kind, const char *name)
{
  const BwOdeEntry *earlier = bw_ode_find (ode, name);
  GPtrArray *list = kind == BW_ODE_STATE ? ode->states : kind == BW_ODE_FIXED ? ode->fixed : ode->constants;
  admit_name (ode, name);
  if (g_ascii_strcasecmp (name, "t") == 0 || g_ascii_strcasecmp (name, "pi") == 0)
    bw_ode_fail (ode, BW_ERROR_VALUE, _ ("The name “%s” is reserved"), name);
  if (earlier)
    bw_ode_fail (ode, BW_ERROR_VALUE, _ ("“%s” is already defined on line %u; XPPAUT ignores case"), name,
                 earlier->line);
  if (kind == BW_ODE_STATE && list->len == BW_MAX_STATES)
    bw_ode_fail (ode, BW_ERROR_LIMIT, _ ("The model has more than %d states"), BW_MAX_STATES);
  if (ode->error)
    return NULL;

  BwOdeEntry *entry = bw_ode_add_entry (ode, kind, name);
  if (bw_ode_is_plain_name (name))
    entry->alias = bw_ode_new_alias (ode, name, entry);
  entry->address = list->len;
  if (kind != BW_ODE_FUNCTION)
    g_ptr_array_add (list, entry);
  g_hash_table_insert (ode->names, bw_ode_keep (ode, g_ascii_strdown (name, -1)), entry);
  return entry;
}

BwOdeEntry *
bw_ode_define (BwOde *ode, BwOdeKind kind, const char *name, const char *formula)
{
  BwOdeEntry *entry = declare (ode, kind, name);
  if (entry)
    entry->text = formula;
  return entry;
}

/* XPPAUT takes the number that a value starts with, so that 1/2 is 1 and pi is 0. */
static void
notice_cut_value (BwOde *ode, const char *name, const char *text, double value)
{
  bw_ode_notice (ode, _ ("XPPAUT takes no formula here, and reads “%s” as %s = %s. The model does the same."), text,
                 name, bw_number_exact (value).text);
}

static void
fail_not_finite (BwOde *ode, const char *name)
{
  bw_ode_fail (ode, BW_ERROR_VALUE, _ ("The value of %s is not a finite number"), name);
}

static void
read_constant (BwOde *ode, BwOdeEntry *entry)
{
  char *end;
  entry->value = g_ascii_strtod (entry->text, &end);
  if (isnan (entry->value))
    fail_not_finite (ode, entry->name);
  else if (isinf (entry->value))
    {
      entry->kind = BW_ODE_NUMBER;
      entry->value = copysign (BW_ODE_INFINITY, entry->value);
      bw_ode_notice (ode, _ ("%s is infinite. In the model it is the fixed number %s."), entry->name,
                     bw_number_exact (entry->value).text);
    }
  else if (*end)
    notice_cut_value (ode, entry->name, entry->text, entry->value);
  else if (*entry->text == '\0')
    bw_ode_notice (ode, _ ("“%s” is given no value. As in XPPAUT, it is a constant equal to 0."), entry->name);
}

/* Takes the next "name=value" from a list with commas or spaces between. The value may be left out. */
static gboolean
next_pair (BwOde *ode, const char **at, const char **name, const char **value)
{
  const char *p = *at + strspn (*at, ", ");
  if (*p == '\0')
    return FALSE;
  gsize length = strcspn (p, ", =");
  *name = bw_ode_keep (ode, g_strndup (p, length));
  p += length + strspn (p + length, " ");
  length = 0;
  if (*p == '=')
    {
      p += 1 + strspn (p + 1, " ");
      length = strcspn (p, ", ");
    }
  *value = bw_ode_keep (ode, g_strndup (p, length));
  *at = p + length;
  return TRUE;
}

static void
read_values (Reader *reader, Action action, const char *list)
{
  BwOde *ode = reader->ode;
  if (strstr (list, " =") || strstr (list, "= "))
    bw_ode_notice_misreading (ode, " = ");
  for (const char *name, *value; !ode->error && next_pair (ode, &list, &name, &value);)
    if (action == ACTION_INIT)
      {
        Start start = { ode->line, name, value };
        g_array_append_val (reader->starts, start);
      }
    else
      bw_ode_define (ode,
                     action == ACTION_NOISE    ? BW_ODE_NOISE
                     : action == ACTION_NUMBER ? BW_ODE_NUMBER
                                               : BW_ODE_PARAMETER,
                     name, value);
}

/* XPPAUT knows an option by its beginning, so that "method" and "xplot" work; "dtmin" and "xp2" are others. */
static const char *
known_option (const char *name)
{
  static const char *const known[] = { "total", "meth", "t0",  "dt",  "delay",  "xp",    "yp",
                                       "xlo",   "xhi",  "ylo", "yhi", "parmin", "parmax" };
  for (guint i = 0; i < G_N_ELEMENTS (known); i++)
    {
      gsize length = strlen (known[i]);
      if (g_ascii_strncasecmp (name, known[i], length) == 0 && !g_ascii_isdigit (name[length])
          && g_ascii_strncasecmp (name, "dtm", 3) != 0)
        return known[i];
    }
  return NULL;
}

static void
read_options (Reader *reader, const char *list)
{
  BwOde *ode = reader->ode;
  for (const char *name, *value; next_pair (ode, &list, &name, &value);)
    {
      const char *known = known_option (name);
      if (known)
        g_hash_table_insert (ode->options, (gpointer) known, (gpointer) value);
      else if (g_ascii_strcasecmp (name, "fold") == 0)
        bw_ode_notice (ode, _ ("“fold” was skipped: %s is not wrapped onto a circle."), value);
      else if (reader->unused_options->len < 300)
        g_string_append_printf (reader->unused_options, "%s%s", reader->unused_options->len ? ", " : "", name);
    }
}

static void
read_aux (BwOde *ode, const char *text)
{
  const char *equals = strchr (text, '=');
  if (!equals)
    {
      bw_ode_fail (ode, BW_ERROR_SYNTAX, _ ("Expected “aux name=formula”"));
      return;
    }
  g_autofree char *name = g_strndup (text, equals - text);
  bw_ode_add_entry (ode, BW_ODE_AUX, g_strstrip (name))->text = equals + 1;
}

static void
read_command (Reader *reader, const char *text)
{
  BwOde *ode = reader->ode;
  g_autofree char *word = g_ascii_strdown (text, strcspn (text, " "));
  const char *rest = text + strlen (word);
  for (guint i = 0; i < G_N_ELEMENTS (keywords); i++)
    {
      if (strncmp (word, keywords[i].keyword, keywords[i].letters) != 0 || !strchr (rest, keywords[i].sign))
        continue;
      if (keywords[i].action == ACTION_SKIP)
        bw_ode_notice (ode, "%s", _ (keywords[i].text));
      else if (keywords[i].action == ACTION_AUX)
        read_aux (ode, rest);
      else if (keywords[i].action == ACTION_EVENT)
        bw_ode_read_event (ode, rest);
      else if (keywords[i].action == ACTION_TABLE)
        bw_ode_read_table (ode, rest);
      else if (keywords[i].action == ACTION_REFUSE)
        bw_ode_refuse (ode, _ (keywords[i].text), keywords[i].keyword);
      else
        read_values (reader, keywords[i].action, rest);

      return;
    }
  if (g_ascii_isdigit (*word) && ode->entries->len == 0 && word[strspn (word, "0123456789")] == '\0' && !*rest)
    bw_ode_refuse (ode, _ ("the old format that starts with the number of equations"), word);
  else
    skip_line (ode, text);
}

static void
read_function (BwOde *ode, const char *name, const char *list, const char *formula)
{
  BwOdeEntry *entry = bw_ode_define (ode, BW_ODE_FUNCTION, name, formula);
  if (!entry)
    return;
  g_auto (GStrv) arguments = g_strsplit (list, ",", 21);
  entry->arguments = g_ptr_array_new ();
  for (guint i = 0; arguments[i]; i++)
    {
      admit_name (ode, arguments[i]);
      g_ptr_array_add (entry->arguments, bw_ode_keep (ode, g_strdup (arguments[i])));
    }
  if (!arguments[0])
    bw_ode_fail (ode, BW_ERROR_SYNTAX, _ ("The function %s has no arguments"), name);
}

/* @left, which has no spaces, is cut up in place. */
static void
read_definition (Reader *reader, char *left, const char *formula, gboolean from_array)
{
  BwOde *ode = reader->ode;
  char *mark = left + strcspn (left, "'/(");
  g_autofree char *form = g_ascii_strdown (mark, -1);
  g_autofree char *name = g_strndup (left, mark - left);
  if (g_str_equal (left, "0"))
    bw_ode_refuse (ode, _ ("algebraic equations"), "0=");
  else if (*form == '\0')
    bw_ode_define (ode, *name == '!' ? BW_ODE_DERIVED : BW_ODE_FIXED, name + (*name == '!'), formula);
  else if (*form == '\'' || (*form == '/' && g_ascii_tolower (*name) == 'd'))
    {
      const char *state = name + (*form == '/');
      bw_ode_define (ode, BW_ODE_STATE, state, formula);
      if (!g_str_equal (form, "'") && !g_str_equal (form, "/dt"))
        bw_ode_notice (ode, _ ("XPPAUT reads “%s” as the first derivative of %s in time. The model does the same."),
                       left, state);
    }
  else if (g_str_equal (form, "(t+1)"))
    {
      ode->is_map = TRUE;
      bw_ode_define (ode, BW_ODE_STATE, name, formula);
    }
  else if (g_str_equal (form, "(0)"))
    {
      Start start = { ode->line, bw_ode_keep (ode, g_steal_pointer (&name)), formula, TRUE, from_array };
      g_array_append_val (reader->starts, start);
    }
  else if (*form == '(' && g_str_has_suffix (form, ")"))
    {
      mark[strlen (mark) - 1] = '\0';
      read_function (ode, name, mark + 1, formula);
    }
  else
    bw_ode_fail (ode, BW_ERROR_SYNTAX, _ ("Cannot read “%s”: expected a name, x', dx/dt, x(t+1), x(0) or f(x)"),
                 left);
}

static void
read_line (Reader *reader, const BwOdeLine *line)
{
  const char *text = line->text, *equals = strchr (text, '=');
  const char *word = text + strspn (text, "! ");
  word += strcspn (word, " =('/");
  char next = word[strspn (word, " ")];
  reader->ode->line = line->number;
  if (*text == '#' || *text == '"')
    bw_ode_add_entry (reader->ode, BW_ODE_COMMENT, text + 1);
  else if (*text == '@')
    read_options (reader, text + 1);
  else if (!equals && *word != '\0' && strchr ("('/", *word))
    bw_ode_fail (reader->ode, BW_ERROR_SYNTAX, _ ("The line starts like a definition, but has no “=”"));
  else if (!equals || equals == text || !strchr ("=('/", next))
    read_command (reader, text);
  else
    {
      g_autoptr (GString) left = g_string_new (NULL);
      for (const char *p = text; p < equals; p++)
        if (*p != ' ')
          g_string_append_c (left, *p);
      if (*word == ' ' && next != '=')
        bw_ode_notice_misreading (reader->ode, bw_ode_keep (reader->ode, g_strndup (text, equals - text)));
      read_definition (reader, left->str, equals + 1 + strspn (equals + 1, " "), line->from_array);
    }
}

static gboolean
is_constant (const BwOdeEntry *entry)
{
  return entry->kind == BW_ODE_PARAMETER || entry->kind == BW_ODE_NUMBER;
}

/* Plain names have had the first choice of aliases. Among the others are the scraps of a remark after a list of
 * parameters, which are left out unless a formula uses them. */
static void
settle_odd_name (BwOde *ode, BwOdeEntry *entry)
{
  gboolean unused = is_constant (entry) && !entry->used;
  entry->alias = bw_ode_new_alias (ode, entry->name, entry);
  if (unused && g_str_has_suffix (entry->name, "(0)"))
    {
      entry->skipped = TRUE;
      bw_ode_notice (ode,
                     _ ("XPPAUT takes “%s” here for the name of a constant, so it sets no starting value. The "
                        "model does the same; “init” sets one."),
                     entry->name);
    }
  else if (unused && *entry->text == '\0')
    {
      entry->skipped = TRUE;
      skip_line (ode, entry->name);
    }
  else if (!g_str_equal (entry->name, entry->alias))
    bw_ode_notice (ode, _ ("“%s” is called %s in the model."), entry->name, entry->alias);
}

/* Formulas wait until every name is known, since one such as k-1 changes how they are read. */
static void
read_right_sides (BwOde *ode)
{
  for (guint i = 0; i < ode->entries->len && !ode->error; i++)
    {
      BwOdeEntry *entry = ode->entries->pdata[i];
      ode->line = entry->line;
      if (entry->text && entry->kind != BW_ODE_NOISE && !is_constant (entry))
        entry->formula = bw_ode_parse_formula (ode, entry->text, entry->arguments);
      if (entry->kind == BW_ODE_EVENT)
        bw_ode_settle_event (ode, entry);
    }
  for (guint i = 0; i < ode->entries->len && !ode->error; i++)
    {
      BwOdeEntry *entry = ode->entries->pdata[i];
      ode->line = entry->line;
      if (!entry->alias && bw_ode_find (ode, entry->name) == entry)
        settle_odd_name (ode, entry);
      if (is_constant (entry) && !entry->skipped)
        read_constant (ode, entry);
    }
}

/* After "x(0)=", XPPAUT takes a positive number only if an operator or nothing follows it. */
static double
read_start_value (BwOde *ode, const Start *start, gboolean quiet)
{
  char *end;
  double value = g_ascii_strtod (start->text, &end);
  if (start->is_history && *start->text != '-' && !strchr ("+-*/^,)|&<>=", end[strspn (end, " ")]))
    value = 0;
  else if (start->is_history && *start->text == '+')
    bw_ode_notice_misreading (ode, start->text);
  if (!isfinite (value))
    fail_not_finite (ode, start->name);
  else if (*end && !quiet)
    notice_cut_value (ode, start->name, start->text, value);
  return value;
}

static gboolean
is_given_later (const GArray *starts, guint index)
{
  const char *name = g_array_index (starts, Start, index).name;
  for (guint i = index + 1; i < MIN (starts->len, index + 2 * BW_MAX_STATES); i++)
    if (g_ascii_strcasecmp (g_array_index (starts, Start, i).name, name) == 0)
      return TRUE;
  return FALSE;
}

static void
apply_starts (BwOde *ode, const GArray *starts)
{
  for (guint i = 0; i < starts->len && !ode->error; i++)
    {
      const Start *start = &g_array_index (starts, Start, i);
      BwOdeEntry *state = bw_ode_find (ode, start->name);
      ode->line = start->line;
      if (!state || state->kind != BW_ODE_STATE)
        {
          bw_ode_fail (ode, BW_ERROR_VALUE, _ ("“%s” is given a starting value, but has no equation"), start->name);
          return;
        }
      if (start->from_array)
        {
          state->start = bw_ode_parse_formula (ode, start->text, NULL);
          continue;
        }
      gboolean quiet = start->is_history && is_given_later (starts, i);
      state->value = read_start_value (ode, start, quiet);
      if (!start->is_history)
        continue;
      state->past_text = start->text;
      state->past_line = start->line;
    }
}

gboolean
bw_ode_read_declarations (BwOde *ode)
{
  g_autoptr (GArray) starts = g_array_new (FALSE, FALSE, sizeof (Start));
  g_autoptr (GString) unused = g_string_new (NULL);
  Reader reader = { ode, starts, unused };
  for (guint i = 0; i < ode->lines->len && !ode->error; i++)
    read_line (&reader, &g_array_index (ode->lines, BwOdeLine, i));
  read_right_sides (ode);
  if (ode->states->len == 0)
    bw_ode_fail (ode, BW_ERROR_SYNTAX, _ ("The file has no equation, such as x'=-x"));
  apply_starts (ode, starts);

  const char *method = g_hash_table_lookup (ode->options, "meth");
  ode->is_map |= method && (g_ascii_tolower (*method) == 'd' || *method == '0');
  ode->line = 0;
  if (unused->len > 0)
    bw_ode_notice (ode, _ ("These options have no meaning here, and were skipped: %s."), unused->str);
  if (bw_ode_option (ode, "dt", 1) < 0)
    bw_ode_notice (ode, _ ("The negative “dt” was skipped: time runs forwards."));
  if (bw_ode_option (ode, "t0", 0) != 0)
    bw_ode_notice (ode, _ ("XPPAUT starts at t = %s. The model starts at 0, and its formulas add that time to t."),
                   bw_number_exact (bw_ode_option (ode, "t0", 0)).text);
  return !ode->error;
}
