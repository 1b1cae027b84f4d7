#include "random-expression.h"

#define N_SMOOTH 24

/* Each @ stands for another expression. The smooth forms come first. */
static const char *const forms[] = {
  "(@ + @)",
  "(@ - @)",
  "(@*@)",
  "@/(2 + (@)^2)",
  "(-@)",
  "sin(@)",
  "cos(@)",
  "tan(sin(@))",
  "exp(cos(@))",
  "log(2 + (@)^2)",
  "log10(2 + sin(@))",
  "sqrt(1 + (@)^2)",
  "asin(sin(@)/2)",
  "acos(tanh(@)/2)",
  "atan(@)",
  "sinh(erf(@))",
  "cosh(sin(@))",
  "(2 + sin(@))^cos(@)",
  "atan2(@, 2 + sin(@))",
  "expm1(sin(@))",
  "log1p((@)^2)",
  "(1 - exp(sin(@)))",
  "@/(1 + exp(@))",
  "(1 - (1 + (@)^2)^-a)",
  "@ - @",
  "@*@",
  "@/@",
  "@^@",
  "-@",
  "(@ < @)",
  "(@ >= @)",
  "(@ == @)",
  "(@ != @)",
  "(@ && @)",
  "(@ || @)",
  "!@",
  "abs(@)",
  "sign(@)",
  "heaviside(@)",
  "floor(@)",
  "min(@, @)",
  "max(@, @, @)",
  "if(@, @, @)",
  "mod(@, @)",
};

static const char *const leaves[] = { "u", "v", "v(t - tau)", "a", "u", "0.3", "2", "1e-1" };

char *
random_expression (GRand *random, guint depth, gboolean smooth)
{
  GString *text;

  if (depth == 0)
    return g_strdup (leaves[g_rand_int_range (random, 0, G_N_ELEMENTS (leaves))]);
  text = g_string_new (NULL);
  for (const char *c = forms[g_rand_int_range (random, 0, smooth ? N_SMOOTH : G_N_ELEMENTS (forms))]; *c != '\0';
       c++)
    {
      g_autofree char *inner = *c == '@' ? random_expression (random, depth - 1, smooth) : g_strndup (c, 1);

      g_string_append (text, inner);
    }
  return g_string_free (text, FALSE);
}
