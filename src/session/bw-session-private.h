/* Private to this folder. */
#pragma once

#include "session/bw-session.h"
#include "session/bw-snapshot.h"

/* Takes @snapshot. */
BwSession *bw_session_from_snapshot (BwSnapshot *snapshot);
const BwSnapshot *bw_session_get_snapshot (BwSession *session);
