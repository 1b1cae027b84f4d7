/* The sidebar's page that says in sentences what holds now and over the swept range, above the special points. */
#pragma once

#include "app/bw-board.h"

#include <gtk/gtk.h>

#define BW_TYPE_FINDINGS (bw_findings_get_type ())
G_DECLARE_FINAL_TYPE (BwFindings, bw_findings, BW, FINDINGS, GtkWidget)

/* Once. */
void bw_findings_bind (BwFindings *self, BwBoard *board);
