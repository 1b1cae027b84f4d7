/* Which views, and which sweep, show something worth seeing. Private to this folder. */
#pragma once

#include "session/bw-first-look.h"

/* Settings for a new pane, with the sweeps of the other panes, or one that suits the model. */
BwSettings *bw_snapshot_suggest_settings (const BwSnapshot *snapshot, const BwAnalysis *analysis);

/* The view that best suits the model among those not yet shown. Once all are, the time series. */
BwSettings *bw_snapshot_suggest_pane (const BwSnapshot *snapshot);

/* Guesses from the kind of model, which computes nothing. */
void bw_snapshot_add_default_panes (BwSnapshot *snapshot);

/* Corrects the guess. A view that stays keeps its place and its settings. */
void bw_snapshot_follow_first_look (BwSnapshot *snapshot, const BwFirstLook *look);
