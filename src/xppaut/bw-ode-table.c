/* A table of one dimension becomes a function that interpolates as XPPAUT does: by straight lines between evenly
 * spaced points, which go on past both ends. The function is written in XPPAUT's syntax, and read like any other.
 */
#include "xppaut/bw-ode.h"

#include "base/bw-limits.h"
#include "base/bw-number.h"
#include "text/bw-text.h"

#include <glib/gi18n.h>
#include <math.h>
#include <string.h>

/* A table from a file is written out, and a rate reads all of it. */
#define MAX_FILE_POINTS 2000

typedef struct
{
  double count, lo, hi;
} Points;

static double
spacing (Points points)
{
  return (points.hi - points.lo) / (points.count - 1);
}

static gboolean
read_number (const char **at, double *value)
{
  char *end;
  const char *start = *at;

  *value = g_ascii_strtod (start, &end);
  *at = end;
  return end != start && isfinite (*value);
}

/* In a file each number has a line, with any remark after it. */
static gboolean
read_line (const char **at, double *value)
{
  const gboolean found = read_number (at, value);

  *at += strcspn (*at, "\n");
  return found;
}

static gboolean
read_points (BwOde *ode, const char **at, gboolean (*take) (const char **at, double *value), Points *points)
{
  if (take (at, &points->count) && take (at, &points->lo) && take (at, &points->hi) && points->count >= 2
      && points->count == floor (points->count) && points->lo < points->hi)
    return TRUE;
  return bw_ode_fail (ode, BW_ERROR_SYNTAX,
                      _ ("A table starts with its number of points, at least 2, and then its lower and upper end"));
}

/* Takes over @formula. @arguments has commas between them. */
static BwOdeEntry *
define_function (BwOde *ode, const char *name, const char *arguments, char *formula)
{
  BwOdeEntry *entry = bw_ode_define (ode, BW_ODE_FUNCTION, name, bw_ode_keep (ode, formula));
  g_auto (GStrv) names = g_strsplit (arguments, ",", -1);

  if (entry == NULL)
    return NULL;
  entry->arguments = g_ptr_array_new ();
  for (guint k = 0; names[k] != NULL; k++)
    g_ptr_array_add (entry->arguments, bw_ode_keep (ode, g_strdup (names[k])));
  return entry;
}

/* How many spacings x lies past the first point. */
static char *
print_position (Points points)
{
  return g_strdup_printf ("(x%s%s)/%s", points.lo < 0 ? "+" : "-", bw_number_exact (fabs (points.lo)).text,
                          bw_number_exact (spacing (points)).text);
}

static void
read_formula (BwOde *ode, const char *name, const char *text)
{
  Points points = { 0 };

  if (!read_points (ode, &text, read_number, &points))
    return;

  g_autofree char *exact = g_strconcat (name, "_exact", NULL), *line = g_strconcat (name, "_line", NULL);
  g_autofree char *position = print_position (points);
  const BwNumberText lo = bw_number_exact (points.lo), step = bw_number_exact (spacing (points));
  BwOdeEntry *filler = define_function (ode, exact, "t", g_strdup (text));

  if (filler == NULL)
    return;
  filler->tabulates = TRUE;
  define_function (ode, line, "i,s",
                   g_strdup_printf ("(i+1-s)*%s(%s+i*%s)+(s-i)*%s(%s+(i+1)*%s)", exact, lo.text, step.text, exact,
                                    lo.text, step.text));
  define_function (ode, name, "x",
                   g_strdup_printf ("%s(min(max(flr(%s),0),%s),%s)", line, position,
                                    bw_number_exact (points.count - 2).text, position));
}

/* The rises from point @first to point @last, as far as the position s has come. Halving keeps the sum shallow. */
static void
print_rises (GString *out, const double *values, guint first, guint last, gboolean by_steps)
{
  if (last - first > 1)
    {
      print_rises (out, values, first, (first + last) / 2, by_steps);
      g_string_append (out, "+(");
      print_rises (out, values, (first + last) / 2, last, by_steps);
      g_string_append_c (out, ')');
      return;
    }
  g_string_append_printf (out, "(%s-(%s))*", bw_number_exact (values[last]).text,
                          bw_number_exact (values[first]).text);
  g_string_append_printf (out, by_steps ? "heav(s-%u)" : "min(max(s-%u,0),1)", by_steps ? last : first);
}

static void
define_values (BwOde *ode, const char *name, Points points, const double *values, gboolean by_steps)
{
  const guint last = (guint) points.count - 1;
  g_autofree char *line = g_strconcat (name, "_line", NULL), *position = print_position (points);
  GString *sum = g_string_new (NULL);

  /* By steps, the first value reaches one spacing below the table. */
  g_string_printf (sum, "%s+(%s)*%s+(%s)*max(s-%u,0)+", bw_number_exact (values[0]).text,
                   bw_number_exact (values[1] - values[0]).text, by_steps ? "s*heav(-1-s)" : "min(s,0)",
                   bw_number_exact (values[last] - values[last - 1]).text, last);
  print_rises (sum, values, 0, last, by_steps);
  define_function (ode, line, "s", g_string_free (sum, FALSE));
  define_function (ode, name, "x", g_strdup_printf ("%s(%s)", line, position));
}

/* The file is sought beside the .ode file. */
static char *
load (BwOde *ode, const char *file)
{
  g_autofree char *folder = g_path_get_dirname (ode->origin);
  g_autofree char *path = g_path_is_absolute (file) ? g_strdup (file) : g_build_filename (folder, file, NULL);
  g_autoptr (GError) error = NULL;
  char *text = NULL;

  if (!g_file_test (ode->origin, G_FILE_TEST_IS_REGULAR))
    bw_ode_fail (ode, BW_ERROR_UNSUPPORTED,
                 _ ("The table “%s” is sought beside the .ode file, and this text is in no folder"), file);
  else if ((text = bw_text_read (path, BW_MAX_MODEL_BYTES, &error)) == NULL)
    bw_ode_fail (ode, error->code, "%s", error->message);
  return text;
}

static void
read_file (BwOde *ode, const char *name, const char *file)
{
  g_autofree char *text = load (ode, file);
  Points points = { 0 };

  if (text == NULL)
    return;

  const gboolean by_steps = *text == 'i';
  const char *at = text + by_steps;

  if (*text == 's')
    bw_ode_refuse (ode, _ ("tables with cubic interpolation"), file);
  else if (read_points (ode, &at, read_line, &points) && points.count > MAX_FILE_POINTS)
    bw_ode_fail (ode, BW_ERROR_LIMIT, _ ("The table “%s” has more than %d points"), file, MAX_FILE_POINTS);
  if (ode->error)
    return;

  g_autofree double *values = g_new0 (double, (gsize) points.count);

  for (guint k = 0; k < points.count; k++)
    if (!read_line (&at, &values[k]))
      {
        bw_ode_fail (ode, BW_ERROR_SYNTAX, _ ("Value %u of the table “%s” is missing, or is not a number"), k + 1,
                     file);
        return;
      }
  define_values (ode, name, points, values, by_steps);
}

void
bw_ode_read_table (BwOde *ode, const char *text)
{
  const char *start = text + strspn (text, " ");
  g_autofree char *name = g_strndup (start, strcspn (start, " %@"));
  g_autofree char *rest = g_strstrip (g_strdup (start + strlen (name)));

  if (*rest == '%')
    read_formula (ode, name, rest + 1);
  else if (*rest == '@')
    bw_ode_refuse (ode, _ ("tables of two dimensions"), "table");
  else if (*rest == '\0')
    bw_ode_fail (ode, BW_ERROR_SYNTAX, _ ("Expected “table name file” or “table name %% points low high formula”"));
  else
    read_file (ode, name, g_strstrip (g_strdelimit (rest, "\"", ' ')));
}
