/* One setting in a form. A Builder file gives its "key"; its label, help and kind of control come from the
 * analysis's spec, and the control from the template in ui/rows/ for that type. With "needs" it is shown only for
 * a model that has what it names: space, no-rectangle, waves, flow, chance, white-noise or season.
 *
 * Signal "edited": char *(BwSettingRow *, const char *text). A handler returns NULL, or a new string that says why
 * the text is refused. */
#pragma once

#include "analysis/bw-settings.h"

#include <gtk/gtk.h>

#define BW_TYPE_SETTING_ROW (bw_setting_row_get_type ())
G_DECLARE_FINAL_TYPE (BwSettingRow, bw_setting_row, BW, SETTING_ROW, GtkListBoxRow)

GtkWidget *bw_setting_row_new (const char *key);
const char *bw_setting_row_get_key (BwSettingRow *self);

/* @used, which may be NULL, has the automatic values, which are shown where @settings has none. A row serves one
 * analysis. */
void bw_setting_row_show (BwSettingRow *self, const BwSettings *settings, const BwSettings *used);
