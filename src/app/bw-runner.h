/* Keeps one analysis up to date with a session, on worker threads.
 *
 * While the input keeps changing, a job that will give the next picture is left to finish, so that plots follow a
 * slider instead of starving. Once the input rests, an outdated job is cancelled and a draft is refined.
 *
 * Signals, both void (BwRunner *): "result" when there is another result, or none; "status" when anything else
 * here may have changed. */
#pragma once

#include "session/bw-session.h"

#define BW_TYPE_RUNNER (bw_runner_get_type ())
G_DECLARE_FINAL_TYPE (BwRunner, bw_runner, BW, RUNNER, GObject)

typedef enum
{
  BW_RUNNER_DONE,      /* the result is the final one for the present input */
  BW_RUNNER_REFINING,  /* it is a draft or a part for the present input */
  BW_RUNNER_COMPUTING, /* it is for an earlier input, or there is none yet */
  BW_RUNNER_STOPPED,   /* by the user */
  BW_RUNNER_FAILED,    /* the input was refused */
} BwRunnerState;

/* It starts paused. bw_runner_end () cancels its job and drops the reference. */
BwRunner *bw_runner_new (BwSession *session);
void bw_runner_end (BwRunner *self);

/* To be called after each change of the session. Does nothing if the result would be the same. */
void bw_runner_request (BwRunner *self, const BwSettings *settings, BwWants wants);

/* A paused runner starts no job. */
void bw_runner_set_paused (BwRunner *self, gboolean paused);
void bw_runner_stop (BwRunner *self);
void bw_runner_resume (BwRunner *self);

BwRunnerState bw_runner_get_state (BwRunner *self);

/* Borrowed; may be NULL. */
BwResult *bw_runner_get_result (BwRunner *self);
const char *bw_runner_get_failure (BwRunner *self);

/* Whether the result is for an earlier input. */
gboolean bw_runner_is_stale (BwRunner *self);

/* Whether the user has waited long enough to be shown the progress, which runs from 0 to 1. */
gboolean bw_runner_is_slow (BwRunner *self);
double bw_runner_get_progress (BwRunner *self);
