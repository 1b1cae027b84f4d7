#include "model/bw-lexer.h"

#include <glib/gi18n.h>
#include <math.h>
#include <string.h>

/* Longer spellings first. */
static const struct
{
  const char *text, *symbol;
} symbols[] = {
  { "**", "^" }, { "<=", "<=" }, { ">=", ">=" }, { "==", "==" }, { "!=", "!=" }, { "&&", "&&" }, { "||", "||" },
  { "+", "+" },  { "-", "-" },   { "*", "*" },   { "/", "/" },   { "^", "^" },   { "(", "(" },   { ")", ")" },
  { "[", "[" },  { "]", "]" },   { ",", "," },   { "=", "=" },   { "<", "<" },   { ">", ">" },   { "!", "!" },
  { "'", "'" },  { ":", ":" },   { "：", ":" },  { "−", "-" },   { "–", "-" },   { "—", "-" },   { "‐", "-" },
  { "‑", "-" },  { "－", "-" },  { "＋", "+" },  { "·", "*" },   { "⋅", "*" },   { "∙", "*" },   { "•", "*" },
  { "×", "*" },  { "∗", "*" },   { "＊", "*" },  { "÷", "/" },   { "∕", "/" },   { "⁄", "/" },   { "／", "/" },
  { "′", "'" },  { "’", "'" },   { "‘", "'" },   { "´", "'" },   { "ʹ", "'" },   { "≤", "<=" },  { "≥", ">=" },
  { "≠", "!=" }, { "（", "(" },  { "）", ")" },  { "，", "," },  { "＝", "=" },  { "∂", "∂" },   { "√", "√" },
};

static gunichar
peek (const BwLexer *lexer)
{
  return g_utf8_get_char (lexer->at);
}

static void
advance (BwLexer *lexer)
{
  if (lexer->at[0] == '\n' || (lexer->at[0] == '\r' && lexer->at[1] != '\n'))
    {
      lexer->line++;
      lexer->column = 0;
    }
  lexer->column++;
  lexer->at = g_utf8_next_char (lexer->at);
}

static gboolean
at_line_end (const BwLexer *lexer)
{
  return *lexer->at == '\0' || *lexer->at == '\n' || *lexer->at == '\r';
}

static void
skip_blanks (BwLexer *lexer)
{
  while (!at_line_end (lexer)
         && (g_unichar_isspace (peek (lexer)) || g_unichar_type (peek (lexer)) == G_UNICODE_FORMAT))
    advance (lexer);
  if (*lexer->at == '#')
    while (!at_line_end (lexer))
      advance (lexer);
}

static void
skip_blank_lines (BwLexer *lexer)
{
  for (skip_blanks (lexer); *lexer->at != '\0' && at_line_end (lexer); skip_blanks (lexer))
    advance (lexer);
}

static int
find_symbol (const char *at)
{
  for (guint i = 0; i < G_N_ELEMENTS (symbols); i++)
    if (*at == *symbols[i].text && strncmp (at, symbols[i].text, strlen (symbols[i].text)) == 0)
      return (int) i;
  return -1;
}

/* Inside brackets a line goes on where either side of the break is an operator. Otherwise the bracket was left
 * open by mistake, and the error belongs on this line. */
static void
skip_to_token (BwLexer *lexer)
{
  for (;;)
    {
      BwLexer ahead;
      gboolean continues;

      skip_blanks (lexer);
      ahead = *lexer;
      continues = *ahead.at == '\\';
      if (continues)
        {
          advance (&ahead);
          skip_blanks (&ahead);
        }
      if (!at_line_end (&ahead) || (!continues && (lexer->open_brackets == 0 || *ahead.at == '\0')))
        return;
      skip_blank_lines (&ahead);
      if (!continues && find_symbol (ahead.at) < 0
          && (lexer->token.kind != BW_TOKEN_SYMBOL || bw_token_is (&lexer->token, ")")))
        return;
      *lexer = ahead;
    }
}

static int
superscript_digit (gunichar c)
{
  static const gunichar digits[] = { 0x2070, 0xb9, 0xb2, 0xb3, 0x2074, 0x2075, 0x2076, 0x2077, 0x2078, 0x2079 };

  for (int i = 0; i < 10; i++)
    if (digits[i] == c)
      return i;
  return -1;
}

static gboolean
continues_name (const BwLexer *lexer)
{
  const gunichar c = peek (lexer);

  if (c < 0x80)
    return c == '_' || g_ascii_isalnum ((char) c);
  return superscript_digit (c) < 0 && find_symbol (lexer->at) < 0
         && (g_unichar_isalnum (c) || g_unichar_ismark (c));
}

static void
fail (BwToken *token, const char *problem)
{
  token->kind = BW_TOKEN_INVALID;
  token->problem = problem;
}

static void
copy_digits (BwLexer *lexer, GString *digits)
{
  for (; g_ascii_isdigit (*lexer->at); advance (lexer))
    g_string_append_c (digits, *lexer->at);
}

static void
read_number (BwLexer *lexer, BwToken *token)
{
  g_autoptr (GString) digits = g_string_new (NULL);

  copy_digits (lexer, digits);
  if (*lexer->at == '.')
    {
      g_string_append_c (digits, '.');
      advance (lexer);
      copy_digits (lexer, digits);
    }
  if (*lexer->at == 'e' || *lexer->at == 'E')
    {
      BwLexer ahead = *lexer;
      gboolean negative;

      advance (&ahead);
      negative = peek (&ahead) == '-' || peek (&ahead) == 0x2212 || peek (&ahead) == 0x2013;
      if (negative || *ahead.at == '+')
        advance (&ahead);
      if (g_ascii_isdigit (*ahead.at))
        {
          *lexer = ahead;
          copy_digits (lexer, g_string_append (digits, negative ? "e-" : "e"));
        }
    }
  token->kind = BW_TOKEN_NUMBER;
  token->value = g_ascii_strtod (digits->str, NULL);
  if (!isfinite (token->value))
    fail (token, _ ("this number is too large"));
}

static void
read_superscript (BwLexer *lexer, BwToken *token)
{
  const gboolean negative = peek (lexer) == 0x207b;

  token->kind = BW_TOKEN_SUPERSCRIPT;
  if (negative)
    advance (lexer);
  if (superscript_digit (peek (lexer)) < 0)
    fail (token, _ ("expected raised digits after the raised minus sign"));
  for (; superscript_digit (peek (lexer)) >= 0; advance (lexer))
    token->value = 10 * token->value + superscript_digit (peek (lexer));
  if (!isfinite (token->value))
    fail (token, _ ("this number is too large"));
  if (negative)
    token->value = -token->value;
}

static gboolean
is_escape (const char *at)
{
  return at[0] == '\\' && (at[1] == '"' || at[1] == '\\');
}

static void
read_string (BwLexer *lexer, BwToken *token)
{
  const gboolean curly = *lexer->at != '"';

  token->kind = BW_TOKEN_STRING;
  for (advance (lexer); *lexer->at != '"' && !(curly && (peek (lexer) == 0x201d || peek (lexer) == 0x201c));
       advance (lexer))
    {
      if (at_line_end (lexer))
        {
          fail (token, _ ("expected a closing quotation mark on this line"));
          return;
        }
      if (is_escape (lexer->at))
        advance (lexer);
    }
  advance (lexer);
}

static void
read_symbol (BwLexer *lexer, BwToken *token)
{
  const int found = find_symbol (lexer->at);

  if (found < 0)
    {
      fail (token, NULL);
      advance (lexer);
      return;
    }
  token->kind = BW_TOKEN_SYMBOL;
  token->symbol = symbols[found].symbol;
  while (lexer->at < token->start + strlen (symbols[found].text))
    advance (lexer);
  if (*token->symbol == '(')
    lexer->open_brackets++;
  else if (*token->symbol == ')' && lexer->open_brackets > 0)
    lexer->open_brackets--;
}

void
bw_lexer_next (BwLexer *lexer)
{
  BwToken token = { BW_TOKEN_END };
  gunichar c;

  skip_to_token (lexer);
  c = peek (lexer);
  token.start = lexer->at;
  token.place = (BwPlace){ lexer->line, lexer->column, 0 };
  if (c == '\n' || c == '\r')
    {
      token.kind = BW_TOKEN_NEWLINE;
      skip_blank_lines (lexer);
    }
  else if (g_ascii_isdigit (lexer->at[0]) || (c == '.' && g_ascii_isdigit (lexer->at[1])))
    read_number (lexer, &token);
  else if (c == '"' || c == 0x201c || c == 0x201d || c == 0x201e)
    read_string (lexer, &token);
  else if (c == 0x207b || superscript_digit (c) >= 0)
    read_superscript (lexer, &token);
  else if (continues_name (lexer) && !g_unichar_ismark (c))
    for (token.kind = BW_TOKEN_NAME; continues_name (lexer);)
      advance (lexer);
  else if (c != 0)
    read_symbol (lexer, &token);
  token.end = lexer->at;
  token.place.length = lexer->line == token.place.line ? lexer->column - token.place.column : 0;
  lexer->token = token;
}

void
bw_lexer_init (BwLexer *lexer, const char *text)
{
  *lexer = (BwLexer){ .at = text, .line = 1, .column = 1 };
  bw_lexer_next (lexer);
}

gboolean
bw_token_is (const BwToken *token, const char *text)
{
  if (token->kind == BW_TOKEN_SYMBOL)
    return g_str_equal (token->symbol, text);
  return token->kind == BW_TOKEN_NAME && strlen (text) == (gsize) (token->end - token->start)
         && strncmp (token->start, text, strlen (text)) == 0;
}

char *
bw_token_text (const BwToken *token)
{
  GString *text;
  const char *last;

  if (token->kind != BW_TOKEN_STRING)
    return g_strndup (token->start, token->end - token->start);
  text = g_string_new (NULL);
  last = g_utf8_prev_char (token->end);
  for (const char *c = g_utf8_next_char (token->start); c < last; c++)
    {
      c += is_escape (c);
      g_string_append_c (text, *c);
    }
  return g_string_free (text, FALSE);
}
