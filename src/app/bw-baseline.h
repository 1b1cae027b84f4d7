/* What "reset" returns to: the values of the example where the session is one, and else those of the model's text.
 * A value whose line the user has edited since follows the text. */
#pragma once

#include "session/bw-session.h"

/* Takes the session's present values as the example's, if it is one. */
void bw_baseline_record (BwSession *session);

double bw_baseline_get_parameter (BwSession *session, guint parameter);

/* Every parameter and initial value, as one step of undo. */
void bw_baseline_restore (BwSession *session);
