#include "fixes/bw-notation.h"

#include "fixes/bw-outline.h"

#define NAME "[\\p{L}][\\p{L}\\p{Nd}\\p{M}_₀-₉]*"
#define MINUS "[-−–]"
#define BRACED "\\s*(\\{((?:[^{}]++|(?-2))*+)\\})" /* two groups: with its braces, and without */
#define NEXT_TIME                                                                                                  \
  "(?:_?\\(\\s*[tn]\\s*\\+\\s*1\\s*\\)|\\[\\s*[tn]\\s*\\+\\s*1\\s*\\]|_?\\s?[tn]\\s*\\+\\s*1|[ₜₙ]₊₁)"
#define THIS_TIME "(?:_?\\([tn]\\)|\\[[tn]\\]|_[tn](?![a-df-z])|[ₜₙ]|(?<=\\p{Lu})[tn](?![a-df-z]))"
#define HEAD "(?:next\\s+" NAME "|d?" NAME "\\s*(?:/\\s*dt|['′’]|\\(0\\))?)\\s*=(?!=)"

typedef struct
{
  const char *pattern;
  const char *replacement;
} Rule;

/* Each is applied until it no longer matches, in this order. */
static const Rule latex_rules[] = {
  { "\\$|&(?=\\s*=)|(?<==)\\s*&|\\\\(?:begin|end|label|tag)\\{[^}]*\\}|\\\\[][]|\\\\(?:left|right|[Bb]igg?[lr]?|"
    "nonumber)(?![a-z])",
    "" },
  { "\\\\\\\\\\s*$", "" },
  { "\\\\[,;!: ](?=.*\\S)|\\\\q?quad", " " },
  { "\\\\(?:mathrm|mathit|text|operatorname)" BRACED, "\\2" },
  { "\\\\dot\\s*\\{?\\\\?(\\p{L}+)\\}?(_\\w|_\\{\\w+\\})?", "\\1\\2'" },
  { "\\s*\\\\(?:cdot|times)\\s*", "*" },
  { "\\\\partial\\s*", "∂" },
  { "\\\\nabla\\s*", "∇" },
  { "\\\\[dt]?frac\\{\\s*([d∂][^{}]*(?:\\{\\w*\\}[^{}]*)?)\\}\\{\\s*(d\\s*t|∂[^{}]*(?:\\{2\\})?)\\s*\\}",
    "\\1/\\2" },
  { "\\\\[dt]?frac" BRACED BRACED, "((\\2)/(\\4))" },
  { "\\(\\((" NAME "|[\\d.]+)\\)/", "(\\1/" },
  { "/\\((" NAME "|[\\d.]+)\\)\\)", "/\\1)" },
  { "(?<=[\\p{L}\\d])\\\\(?=[a-zA-Z]{2})", " \\\\" },
  { "\\\\(?:var)?([a-zA-Z]{2,})", "\\1" },
  { "([_^])\\{([\\p{L}\\d]+)\\}(?<=\\{.\\}|\\d\\})", "\\1\\2 " },
  { "_\\{(\\p{L}+)\\}", "_\\1 " },
  { "\\{", "(" },
  { "\\}", ")" },
  { " +(?=[ )/'])", "" },
  { NULL },
};

static const Rule print_rules[] = {
  /* The number of an equation becomes a comment, and the punctuation of its sentence goes. */
  { "(?<=[\\p{L}\\p{N})\\],.;])(?<!sqrt|exp|log|ln|sin|cos|tan)\\s+(\\(\\d{1,2}(?:\\.\\d+)?[a-z]?\\))\\s*$",
    "  # \\1" },
  { "^([^#]*?[\\p{L}\\p{N})\\]])\\s*[,.;](\\s*(?:#.*)?)$", "\\1\\2" },
  { "^\\s*(?:where|with|and)\\s+(?=\\p{L})", "" },
  { "([d∂])\\s*(" NAME ")\\s*(?:\\((?:x\\s*,\\s*)?t(?:\\s*,\\s*x)?\\))?\\s*/\\s*\\1\\s*t(?<!/dt|/∂t)(?=\\s*=)",
    "\\1\\2/\\1t" },
  { "([d∂])\\s*(" NAME ")\\s*\\((?:x\\s*,\\s*)?t(?:\\s*,\\s*x)?\\)\\s*/", "\\1\\2/" },
  { "^(\\s*)d\\s+(" NAME ")\\s*/", "\\1d\\2/" },
  { "^(\\s*)(\\p{L})\\x{307}([\\d₀-₉]*)", "\\1\\2\\3'" },
  { "(^\\s*|[,;]\\s*)(" NAME "?)" NEXT_TIME "\\s*=", "\\1next \\2 =" },
  { "∂(?:²|\\^2)\\s*(" NAME ")\\s*/\\s*∂\\s*x\\s*(?:²|\\^2)", " laplacian(\\1)" },
  { "∇(?:²|\\^2)\\s*(" NAME ")", " laplacian(\\1)" },
  { "(?<!min|max|mod|atan2)\\((?:x\\s*,\\s*(t(?:\\s*" MINUS "[^(),]+)?)|(t(?:\\s*" MINUS "[^(),]+)?)\\s*,\\s*x)\\)",
    "(\\1\\2)" },
  { "^([^#]*?)(?:\\s*[,;]\\s*(?:and\\s+)?|\\s+and\\s+)(?=" HEAD ")", "\\1\n" },
  { NULL },
};

/* Once the lines are apart. */
static const char assignment_pattern[] = "^(\\s*)(" NAME ")\\s*(\\([^()=]*\\))?\\s*=(?!=)(.*)$";

#define MOST_PASSES 64 /* of one rule: as deep as fractions nest, and as many as one line has assignments */

static void
replace (GString *text, const char *pattern, const char *replacement, guint passes)
{
  g_autoptr (GRegex) regex = g_regex_new (pattern, G_REGEX_MULTILINE, 0, NULL);

  g_return_if_fail (regex != NULL);
  for (guint pass = 0; pass < passes; pass++)
    {
      g_autofree char *replaced = g_regex_replace (regex, text->str, -1, 0, replacement, 0, NULL);

      if (replaced == NULL || g_str_equal (replaced, text->str))
        return;
      g_string_assign (text, replaced);
    }
}

static void
apply_rules (GString *text, const Rule *rules)
{
  for (const Rule *rule = rules; rule->pattern != NULL; rule++)
    replace (text, rule->pattern, rule->replacement, MOST_PASSES);
}

/* The italic letters of typeset mathematics become plain ones, and ẋ becomes x and its dot. */
static GString *
fold_letters (const char *start, const char *end)
{
  GString *out = g_string_new (NULL);

  for (const char *at = start; at < end; at = g_utf8_next_char (at))
    {
      const gunichar c = g_utf8_get_char (at);
      const gboolean is_typeset = (c >= 0x1d400 && c <= 0x1d7ff) || c == 0x210e;
      gunichar parts[G_UNICHAR_MAX_DECOMPOSITION_LENGTH];
      const gsize count = g_unichar_fully_decompose (c, is_typeset, parts, G_N_ELEMENTS (parts));

      if (is_typeset || (count == 2 && parts[1] == 0x307))
        for (gsize i = 0; i < count; i++)
          g_string_append_unichar (out, parts[i]);
      else
        g_string_append_unichar (out, c);
    }
  return out;
}

/* What stands from a description or a comment on is the user's own text. */
static void
rewrite_line (const char *line, GString *out)
{
  const char *rest = line;

  while (*rest != '\0' && g_utf8_strchr ("#\"“”„\r", -1, g_utf8_get_char (rest)) == NULL)
    rest = g_utf8_next_char (rest);

  g_autoptr (GString) typed = g_string_new_len (line, rest - line);
  g_autoptr (GString) code = fold_letters (line, rest);
  g_autoptr (GPtrArray) statements = bw_syntax_parse (line, NULL, NULL);
  /* These parse, and mean something else than was meant. */
  const gboolean misleads =
      code->len != typed->len || g_regex_match_simple ("\\s\\([\\d.]+\\)\\s*$|,\\s*[xt]\\b", code->str, 0, 0);

  if ((statements == NULL || misleads) && strchr (code->str, '=') == NULL && strpbrk (code->str, "\\$") == NULL)
    g_string_assign (code, typed->str); /* part of a statement that runs over several lines */
  else if (statements == NULL || misleads)
    {
      if (strpbrk (code->str, "\\${") != NULL)
        apply_rules (code, latex_rules);
      apply_rules (code, print_rules);
    }
  g_string_append (g_string_append (out, code->str), rest);
}

static gboolean
has_names (const char *expression)
{
  BwLexer lexer;

  bw_lexer_init (&lexer, expression);
  while (lexer.token.kind != BW_TOKEN_END && lexer.token.kind != BW_TOKEN_NAME)
    bw_lexer_next (&lexer);
  return lexer.token.kind == BW_TOKEN_NAME && !bw_token_is (&lexer.token, "in");
}

/* r = 0.5 is a parameter, N(0) = 10 an initial value, and a = b/c and f(v) = v/(1 + v) are definitions. */
static gboolean
declare_assignment (const GMatchInfo *match, GString *out, gpointer user_data)
{
  const BwOutline *outline = user_data;
  g_auto (GStrv) parts = g_match_info_fetch_all (match);
  const char *indent = parts[1], *name = parts[2], *arguments = parts[3], *value = parts[4];
  const BwNameRoles roles = bw_outline_get_roles (outline, NULL, name);
  const gboolean is_state = (roles & BW_NAME_STATE) != 0;

  if ((roles & BW_NAME_DECLARED) != 0 || (is_state && *arguments == '\0' && has_names (value)))
    g_string_append (out, parts[0]);
  else if (is_state || g_str_equal (arguments, "(0)"))
    g_string_append_printf (out, "%sstate %s =%s", indent, name, value);
  else
    g_string_append_printf (out, "%s%s %s%s =%s", indent, *arguments != '\0' || has_names (value) ? "let" : "param",
                            name, arguments, value);
  return FALSE;
}

/* Takes the index off N_t and x(n) in the equations of a map. */
static void
drop_time_indices (GString *text, const BwOutline *outline)
{
  for (guint i = 0; i < outline->statements->len; i++)
    {
      const char *state = g_array_index (outline->statements, BwOutlineStatement, i).state;
      g_autofree char *pattern =
          state != NULL ? g_strconcat ("(?:#.*|\"[^\"\n]*\")(*SKIP)(*FAIL)|(", state, ")" THIS_TIME, NULL) : NULL;

      if (pattern != NULL)
        replace (text, pattern, "\\1", 1);
    }
}

char *
bw_notation_rewrite (const char *text)
{
  g_auto (GStrv) lines = g_strsplit (text, "\n", -1);
  g_autoptr (GString) apart = g_string_new (NULL);
  g_autoptr (GRegex) assignment = g_regex_new (assignment_pattern, G_REGEX_MULTILINE, 0, NULL);

  for (guint i = 0; lines[i] != NULL; i++)
    {
      g_string_append (apart, i > 0 ? "\n" : "");
      rewrite_line (lines[i], apart);
    }

  g_autoptr (BwOutline) outline = bw_outline_new (apart->str);
  g_autofree char *declared =
      g_regex_replace_eval (assignment, apart->str, -1, 0, 0, declare_assignment, outline, NULL);
  GString *out = g_string_new (declared != NULL ? declared : apart->str);

  if (outline->has_next && !g_str_equal (apart->str, text))
    drop_time_indices (out, outline);
  return g_string_free (out, FALSE);
}
