/* Sessions as files, and opening whatever the user names. docs/sessions.md gives the format. */
#pragma once

#include "session/bw-session.h"

/* Version 2 adds fits. A session without any is written as version 1, which earlier releases open. */
#define BW_SESSION_FORMAT 2

typedef enum
{
  BW_SOURCE_MODEL,
  BW_SOURCE_XPPAUT,
  BW_SOURCE_SESSION, /* or an example */
} BwSource;

/* What @name stands for, going by the name alone. */
BwSource bw_session_classify (const char *name);

/* @name is a bundled model or example, or the path of a .model, .ode or .budworm file. Sentences on what was
 * skipped or assumed are added to @notices, an array of strings, unless it is NULL. */
BwSession *bw_session_open (const char *name, GPtrArray *notices, GError **error);

/* The text of @name where that is a model's file that can be read, whatever errors it has. Otherwise NULL. */
char *bw_session_read_draft (const char *name);

/* @text is UTF-8; @origin names it in messages. */
BwSession *bw_session_from_text (const char *text, const char *origin, GError **error);
char *bw_session_to_text (BwSession *session);

/* Atomic: a failure leaves the old file. It does not clear the modified mark. */
gboolean bw_session_save (BwSession *session, const char *path, GError **error);

/* A .model file with the session's values: the model's own text, comments and all, where none has changed. */
char *bw_session_to_model_text (BwSession *session, GError **error);

/* An .ode file, or BW_ERROR_UNSUPPORTED where XPPAUT cannot express the model. */
char *bw_session_to_xppaut (BwSession *session, GError **error);
