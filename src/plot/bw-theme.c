#include "plot/bw-theme.h"

#include <math.h>

#define ROLE_COUNT 9
#define MAP_STOPS 9

/* The first six of the light palette are Okabe and Ito's, which stay apart in each kind of colour blindness. The
 * other themes keep the hues and move the lightness away from the paper's. */
static const guint32 palettes[][BW_PALETTE_SIZE] = {
  [BW_THEME_LIGHT] = { 0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x332288, 0x7a6a1e },
  [BW_THEME_DARK] = { 0x4aa3e8, 0xf57c35, 0x25c095, 0xe394c0, 0xf2c14a, 0xa5dcf7, 0x9d8df1, 0xb3b06a },
  [BW_THEME_HIGH_CONTRAST] = { 0x00549a, 0xb34400, 0x006b4e, 0xa03c76, 0x8f6400, 0x1778ad, 0x24146e, 0x4d4210 },
  [BW_THEME_HIGH_CONTRAST_DARK] = { 0x6cbcff, 0xff9550, 0x3fe0b0, 0xffaedb, 0xffdc5e, 0xc4ecff, 0xb9acff,
                                    0xd0cd85 },
  [BW_THEME_GREYSCALE] = { 0x000000, 0x808080, 0x484848, 0xa8a8a8, 0x242424, 0x949494, 0x606060, 0xbcbcbc },
};

/* Ink, muted, stable, unstable, cycle, special, current, data, paper. */
static const guint32 roles[][ROLE_COUNT] = {
  [BW_THEME_LIGHT] = { 0x1c1c1c, 0x8c8c8c, 0x0072b2, 0xd55e00, 0x009e73, 0x1c1c1c, 0x9141ac, 0x3d3d3d, 0xffffff },
  [BW_THEME_DARK] = { 0xeeeeee, 0x8f8f8f, 0x4aa3e8, 0xf57c35, 0x25c095, 0xf6f6f6, 0xdc8add, 0xd0d0d0, 0x1e1e1e },
  [BW_THEME_HIGH_CONTRAST] = { 0x000000, 0x5c5c5c, 0x00549a, 0xb34400, 0x006b4e, 0x000000, 0x74208f, 0x000000,
                               0xffffff },
  [BW_THEME_HIGH_CONTRAST_DARK] = { 0xffffff, 0xb4b4b4, 0x6cbcff, 0xff9550, 0x3fe0b0, 0xffffff, 0xf3a6f4, 0xffffff,
                                    0x000000 },
  [BW_THEME_GREYSCALE] = { 0x000000, 0xa0a0a0, 0x000000, 0x585858, 0x8a8a8a, 0x000000, 0x404040, 0x6c6c6c,
                           0xffffff },
};

/* Samples of van der Walt and Smith's viridis (CC0), whose lightness rises evenly. */
static const guint32 sequential[MAP_STOPS] = { 0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c,
                                               0x28ae80, 0x5ec962, 0xaddc30, 0xfde725 };
static const guint32 diverging[MAP_STOPS] = { 0x0b3568, 0x2468ab, 0x5c9fcb, 0xadd0e4, 0xf4f2ee,
                                              0xf6bd9c, 0xe07b55, 0xb5332a, 0x6c0a1c };

static BwRgb
unpack (guint32 hex)
{
  return (BwRgb){ (hex >> 16) / 255.0, ((hex >> 8) & 0xff) / 255.0, (hex & 0xff) / 255.0 };
}

BwRgb
bw_rgb_mix (BwRgb from, BwRgb to, double fraction)
{
  return (BwRgb){ from.red + fraction * (to.red - from.red), from.green + fraction * (to.green - from.green),
                  from.blue + fraction * (to.blue - from.blue) };
}

BwRgb
bw_theme_color (BwTheme theme, int color)
{
  if (color >= 0)
    {
      int lap = color / BW_PALETTE_SIZE % 3;
      BwRgb towards = bw_theme_color (theme, lap == 1 ? BW_COLOR_INK : BW_COLOR_PAPER);
      return bw_rgb_mix (unpack (palettes[theme][color % BW_PALETTE_SIZE]), towards, lap == 0 ? 0 : 0.42);
    }
  return unpack (roles[theme][color >= -ROLE_COUNT ? -color - 1 : 0]);
}

BwRgb
bw_theme_map (BwTheme theme, BwMap map, double fraction)
{
  fraction = fmin (fmax (fraction, 0), 1);
  if (theme == BW_THEME_GREYSCALE)
    return bw_rgb_mix (unpack (0x101010), unpack (0xf0f0f0), fraction);

  const guint32 *stops = map == BW_MAP_DIVERGING ? diverging : sequential;
  double place = fraction * (MAP_STOPS - 1);
  int below = MIN ((int) place, MAP_STOPS - 2);
  return bw_rgb_mix (unpack (stops[below]), unpack (stops[below + 1]), place - below);
}
