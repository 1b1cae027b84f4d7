/* Private to this folder. */
#pragma once

#include "session/bw-session.h"
#include "session/bw-snapshot.h"

/* Takes @snapshot. */
BwSession *bw_session_from_snapshot (BwSnapshot *snapshot);
const BwSnapshot *bw_session_get_snapshot (BwSession *session);

/* Makes @next the present, if it differs from it. */
void bw_session_commit (BwSession *session, BwSnapshot *next);
