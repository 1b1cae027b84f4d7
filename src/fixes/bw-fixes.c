#include "fixes/bw-fixes.h"

#include "fixes/bw-declarations.h"
#include "fixes/bw-notation.h"
#include "fixes/bw-products.h"

#include <glib/gi18n.h>

#define LONGEST_TEXT 65536 /* bytes: a longer model was written by a program, and is better mended there */
#define MOST_NAMES_LISTED 12

static void
fix_free (gpointer data)
{
  BwFix *fix = data;

  g_free (fix->label);
  g_free (fix->text);
  g_free (fix);
}

static void
add_fix (GPtrArray *fixes, const char *label, const char *text)
{
  BwFix *fix = g_new (BwFix, 1);

  *fix = (BwFix){ .label = g_strdup (label), .text = g_strdup (text) };
  g_ptr_array_add (fixes, fix);
}

static char *
list_names (const GPtrArray *names)
{
  GString *list = g_string_new (NULL);

  for (guint i = 0; i < MIN (names->len, MOST_NAMES_LISTED); i++)
    g_string_append_printf (list, "%s%s", i > 0 ? ", " : "", (const char *) names->pdata[i]);
  if (names->len > MOST_NAMES_LISTED)
    g_string_append (list, ", …");
  return g_string_free (list, FALSE);
}

/* What has been done to the user's text before anything is declared. */
typedef enum
{
  DONE_NOTHING,
  DONE_PRODUCTS,
  DONE_NOTATION, /* and any products */
} Done;

static guint
count_powers (const char *text)
{
  guint count = 0;

  for (; *text != '\0'; text++)
    count += *text == '^';
  return count;
}

/* A power goes where e^a becomes exp(a). */
static Done
compare (const char *before, const char *after)
{
  if (count_powers (after) != count_powers (before))
    return DONE_NOTATION;
  return g_str_equal (before, after) ? DONE_NOTHING : DONE_PRODUCTS;
}

static gboolean
offer_declarations (GPtrArray *fixes, const char *text, Done done)
{
  g_autoptr (GPtrArray) names = g_ptr_array_new_with_free_func (g_free);
  g_autofree char *declared = bw_declarations_add (text, names);
  g_autofree char *list = list_names (names);
  g_autofree char *label = g_strdup_printf (done == DONE_NOTATION   ? _ ("Rewrite the notation and declare %s")
                                            : done == DONE_PRODUCTS ? _ ("Insert “*” and declare %s")
                                                                    : _ ("Declare %s"),
                                            list);

  if (names->len > 0)
    add_fix (fixes, label, declared);
  return names->len > 0;
}

static void
offer_rewriting (GPtrArray *fixes, const char *text, Done done)
{
  if (done != DONE_NOTHING)
    add_fix (fixes, done == DONE_NOTATION ? _ ("Rewrite the notation") : _ ("Insert the missing “*”"), text);
}

GPtrArray *
bw_fixes_suggest (const char *text)
{
  GPtrArray *fixes = g_ptr_array_new_with_free_func (fix_free);

  if (strlen (text) > LONGEST_TEXT || !g_utf8_validate (text, -1, NULL))
    return fixes;

  g_autofree char *plain = bw_notation_rewrite (text);
  g_autofree char *whole_names = bw_products_insert (plain, BW_NAMES_WHOLE);
  g_autofree char *split_names = bw_products_insert (plain, BW_NAMES_SPLIT);
  const Done first = g_str_equal (plain, text) ? DONE_NOTHING : DONE_NOTATION;
  const Done all = first == DONE_NOTATION ? first : compare (plain, split_names);

  /* One who writes every other product with its sign probably means rB as one name. Both readings are offered. */
  if (g_str_equal (whole_names, plain) && !g_str_equal (split_names, plain) && bw_products_have_signs (plain))
    {
      offer_declarations (fixes, plain, first);
      if (!offer_declarations (fixes, split_names, all))
        offer_rewriting (fixes, split_names, all);
      return fixes;
    }
  offer_declarations (fixes, split_names, all);
  offer_rewriting (fixes, split_names, all);
  return fixes;
}
