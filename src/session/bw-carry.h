/* Carries the user's values and panes across an edit of the model. Private to this folder. */
#pragma once

#include "session/bw-snapshot.h"

/* What of @snapshot still makes sense in @model. */
BwSnapshot *bw_snapshot_with_model (const BwSnapshot *snapshot, BwModel *model);
