/* XPPAUT's formulas have three levels, and each groups to the left:
 *   + - |          loosest
 *   * / &          with the prefixes - and not
 *   ^ < > <= >= == tightest, so that 2^3^2 is 64 and a + b < c is a + (b < c). */
#include "xppaut/bw-ode.h"

#include "base/bw-limits.h"

#include <glib/gi18n-lib.h>
#include <math.h>
#include <string.h>

#define MAX_OPERANDS 20

typedef enum
{
  LEVEL_SUM,
  LEVEL_PRODUCT,
  LEVEL_POWER,
  LEVEL_OPERAND
} Level;

typedef struct
{
  const char *symbol;
  Level level;
  BwOp op;
  gboolean swapped;
} Operator;

static const Operator operators[] = {
  { "**", LEVEL_POWER, BW_OP_POWER },      { "^", LEVEL_POWER, BW_OP_POWER },
  { "<=", LEVEL_POWER, BW_OP_LESS_EQUAL }, { ">=", LEVEL_POWER, BW_OP_LESS_EQUAL, TRUE },
  { "<", LEVEL_POWER, BW_OP_LESS },        { ">", LEVEL_POWER, BW_OP_LESS, TRUE },
  { "==", LEVEL_POWER, BW_OP_EQUAL },      { "!=", LEVEL_POWER, BW_OP_NOT_EQUAL },
  { "*", LEVEL_PRODUCT, BW_OP_MULTIPLY },  { "/", LEVEL_PRODUCT, BW_OP_DIVIDE },
  { "&", LEVEL_PRODUCT, BW_OP_AND },       { "+", LEVEL_SUM, BW_OP_ADD },
  { "-", LEVEL_SUM, BW_OP_SUBTRACT },      { "|", LEVEL_SUM, BW_OP_OR },
};

typedef struct
{
  BwOde *ode;
  const GPtrArray *arguments; /* of the function whose formula this is, or NULL */
  const char *at;
  guint depth;
  GHashTable *bare; /* the comparisons that stand in no brackets */
} Parser;

static BwExpr *parse_level (Parser *parser, Level level);

static gboolean
accept (Parser *parser, const char *text)
{
  gboolean found = g_ascii_strncasecmp (parser->at, text, strlen (text)) == 0;
  parser->at += found ? strlen (text) : 0;
  return found;
}

static gboolean
fail_here (Parser *parser, const char *expected)
{
  char rest[4 * 16 + 1];
  if (*parser->at == '\0')
    return bw_ode_fail (parser->ode, BW_ERROR_SYNTAX, _ ("The formula ends early; expected: %s"), expected);
  return bw_ode_fail (parser->ode, BW_ERROR_SYNTAX, _ ("Cannot read the formula at “%s”; expected: %s"),
                      g_utf8_strncpy (rest, parser->at, 16), expected);
}

/* Appends the formulas of "@opening a, b, …)" to @operands. */
static gboolean
parse_list (Parser *parser, const char *opening, BwExpr **operands, guint *count)
{
  if (!accept (parser, opening))
    return fail_here (parser, opening);
  do
    {
      if (*count == MAX_OPERANDS)
        return fail_here (parser, ")");
      operands[*count] = parse_level (parser, LEVEL_SUM);
      if (!operands[(*count)++])
        return FALSE;
    }
  while (accept (parser, ","));
  return accept (parser, ")") || fail_here (parser, ")");
}

static gboolean
is_name_character (char c)
{
  return g_ascii_isalnum (c) || c == '_' || (guchar) c >= 0x80;
}

/* Whether the first @length bytes of @text hold more than signs, and do not end within a longer name or number. */
static gboolean
could_be_name (const char *text, gsize length)
{
  gboolean has_substance = FALSE;
  for (gsize i = 0; i < length; i++)
    has_substance |= is_name_character (text[i]);
  return has_substance
         && !(is_name_character (text[length - 1]) && (is_name_character (text[length]) || text[length] == '.'));
}

static gboolean
claim_name (Parser *parser, const char *name)
{
  for (guint i = 0; parser->arguments && i < parser->arguments->len; i++)
    if (g_ascii_strcasecmp (parser->arguments->pdata[i], name) == 0)
      return TRUE;
  BwOdeEntry *entry = bw_ode_find (parser->ode, name);
  if (entry)
    entry->used = TRUE;
  return entry != NULL;
}

/* The length of the name that comes next, or 0. XPPAUT takes the longest that is declared, before it looks for a
 * number or an operator. */
static gsize
measure_name (Parser *parser)
{
  const char *at = parser->at;
  gsize plain = 0;
  while (!g_ascii_isdigit (*at) && is_name_character (at[plain]))
    plain++;
  for (gsize length = strnlen (at, parser->ode->longest_odd_name); length >= MAX (plain, 1); length--)
    {
      g_autofree char *name = could_be_name (at, length) ? g_strndup (at, length) : NULL;
      if (name && claim_name (parser, name))
        return length;
    }
  return plain + (plain == 1 && g_ascii_strncasecmp (at, "i'", 2) == 0);
}

static BwExpr *
parse_name (Parser *parser, gsize length)
{
  g_autofree char *name = g_strndup (parser->at, length);
  parser->at += length;
  if (*parser->at != '(')
    return bw_ode_name (parser->ode, name);

  BwExpr *operands[MAX_OPERANDS];
  guint count = 0;
  gboolean read = parse_list (parser, "(", operands, &count);
  if (read && g_ascii_strcasecmp (name, "if") == 0)
    read = parse_list (parser, "then(", operands, &count) && parse_list (parser, "else(", operands, &count);
  if (read && g_ascii_strcasecmp (name, "sum") == 0)
    read = parse_list (parser, "of(", operands, &count);
  return read ? bw_ode_call (parser->ode, name, operands, count) : NULL;
}

/* The binding of a comparison surprises most people, so say when it matters. */
static void
check_binding (Parser *parser, const BwExpr *operand)
{
  if (g_hash_table_contains (parser->bare, operand))
    bw_ode_notice (parser->ode, _ ("XPPAUT compares before it adds or multiplies, so “a + b < c” means “a + (b < "
                                   "c)”. The model does the same."));
}

static BwExpr *
parse_operand (Parser *parser)
{
  gsize name_length = measure_name (parser);
  BwExpr *inner;
  if (name_length > 0 && g_ascii_strncasecmp (parser->at, "not(", 4) != 0)
    return parse_name (parser, name_length);
  if (accept (parser, "-"))
    {
      inner = parse_level (parser, LEVEL_POWER);
      check_binding (parser, inner);
      return bw_ode_operator (parser->ode, BW_OP_NEGATE, inner, NULL);
    }
  if (accept (parser, "+"))
    return parse_level (parser, LEVEL_POWER);
  if (accept (parser, "not("))
    {
      parser->at--;
      inner = parse_level (parser, LEVEL_POWER);
      return bw_ode_operator (parser->ode, BW_OP_NOT, inner, NULL);
    }
  if (accept (parser, "("))
    {
      inner = parse_level (parser, LEVEL_SUM);
      g_hash_table_remove (parser->bare, inner);
      return inner && (accept (parser, ")") || fail_here (parser, ")")) ? inner : NULL;
    }

  char *end = NULL;
  gboolean numeric = g_ascii_isdigit (*parser->at) || *parser->at == '.';
  double value = numeric ? g_ascii_strtod (parser->at, &end) : NAN;
  if (isnan (value) || end == parser->at)
    {
      fail_here (parser, _ ("a number, a name or “(”"));
      return NULL;
    }
  parser->at = end;
  return bw_ode_number (parser->ode, isinf (value) ? BW_ODE_INFINITY : value);
}

static const Operator *
accept_operator (Parser *parser, Level level)
{
  for (guint i = 0; i < G_N_ELEMENTS (operators); i++)
    if (operators[i].level == level && accept (parser, operators[i].symbol))
      return &operators[i];
  return NULL;
}

static BwExpr *
combine (Parser *parser, const Operator *found, BwExpr *left, BwExpr *right)
{
  if (found->op != BW_OP_AND && found->op != BW_OP_OR)
    {
      check_binding (parser, left);
      check_binding (parser, right);
    }
  BwExpr *both =
      bw_ode_operator (parser->ode, found->op, found->swapped ? right : left, found->swapped ? left : right);
  if (both && found->level == LEVEL_POWER && found->op != BW_OP_POWER)
    g_hash_table_add (parser->bare, both);
  return both;
}

static BwExpr *
parse_level (Parser *parser, Level level)
{
  if (level == LEVEL_OPERAND)
    {
      if (++parser->depth > BW_MAX_NESTING)
        bw_ode_fail (parser->ode, BW_ERROR_LIMIT, _ ("The formula is nested more than %d deep"), BW_MAX_NESTING);
      BwExpr *operand = parser->ode->error ? NULL : parse_operand (parser);
      parser->depth--;
      return operand;
    }
  BwExpr *left = parse_level (parser, level + 1);
  for (const Operator *found; left && (found = accept_operator (parser, level));)
    left = combine (parser, found, left, parse_level (parser, level + 1));
  return left;
}

BwExpr *
bw_ode_parse_formula (BwOde *ode, const char *text, const GPtrArray *arguments)
{
  g_autoptr (GString) packed = g_string_new (NULL);
  for (const char *p = text; *p; p++)
    if (!g_ascii_isspace (*p))
      g_string_append_c (packed, *p);
  g_autoptr (GHashTable) bare = g_hash_table_new (NULL, NULL);
  Parser parser = { .ode = ode, .arguments = arguments, .at = packed->str, .bare = bare };
  BwExpr *formula = parse_level (&parser, LEVEL_SUM);
  return formula && (*parser.at == '\0' || fail_here (&parser, _ ("an operator"))) ? formula : NULL;
}
