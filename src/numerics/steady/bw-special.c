#include "numerics/steady/bw-special.h"

#include <glib/gi18n.h>
#include <math.h>

void
bw_special_free (BwSpecial *point)
{
  if (!point)
    return;
  g_free (point->state);
  g_free (point->q);
  g_free (point);
}

const char *
bw_special_type_name (BwSpecialType type)
{
  static const char *const names[] = { "fold", "branch", "hopf", "flip", "neimark-sacker" };
  return names[type];
}

const char *
bw_special_describe (const BwSpecial *point)
{
  static const char *const words[] = { N_ ("fold"), N_ ("branch point"), N_ ("Hopf"), N_ ("flip"),
                                       N_ ("Neimark–Sacker") };
  if (point->turing)
    return _ ("Turing");
  if (point->type == BW_SPECIAL_BRANCH && !isnan (point->form.quadratic))
    return point->pitchfork ? _ ("pitchfork") : _ ("transcritical");
  return _ (words[point->type]);
}
