/* A session's fits to its field data, and the set-up of the next. */
#pragma once

#include "analysis/bw-fit-record.h"
#include "session/bw-session.h"

/* The settings of the analysis "fit". */
const BwSettings *bw_session_get_fit_setup (BwSession *session);
void bw_session_set_fit_setup (BwSession *session, const BwSettings *setup);

/* The oldest first; NULL past the last. One of them is shown by the panes and the findings. */
BwFitRecord *bw_session_get_fit (BwSession *session, guint index);
guint bw_session_get_shown_fit (BwSession *session);
void bw_session_show_fit (BwSession *session, guint index);

/* Keeps a reference, and shows it. FALSE, with an error, where there are BW_MAX_FITS already. */
gboolean bw_session_add_fit (BwSession *session, BwFitRecord *fit, GError **error);
void bw_session_remove_fit (BwSession *session, guint index);

/* One step of undo: takes the model and the values of the fit that is shown, and lays the data over the time series
 * from its origin. */
void bw_session_apply_fit (BwSession *session);
