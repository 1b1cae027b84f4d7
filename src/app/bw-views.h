/* The menu from which a pane's view is chosen. */
#pragma once

#include "session/bw-session.h"

/* The analyses that apply to the session, in sections, each with its name as the target of @action. */
GMenuModel *bw_views_new_menu (BwSession *session, const char *action);
