/* Keeps a window's unsaved work on disk, so that it outlives a crash.
 *
 * Each copy is NAME.budworm, an ordinary session, with NAME.state for what a session does not hold. A lock on
 * NAME.lock tells the copies of running windows from those that were left behind. */
#pragma once

#include "session/bw-session.h"

#define BW_TYPE_RECOVERY (bw_recovery_get_type ())
G_DECLARE_FINAL_TYPE (BwRecovery, bw_recovery, BW, RECOVERY, GObject)

/* It touches the disk only once it has something to keep. Signal "failed": void (BwRecovery *), once. */
BwRecovery *bw_recovery_new (void);

/* Takes over a copy that was left behind, or gives NULL. Dropping it without bw_recovery_clear () leaves the copy.
 */
BwRecovery *bw_recovery_find (void);

/* Writes on a worker. @path is the file that the session came from and @draft the editor's text; both may be NULL.
 */
void bw_recovery_keep (BwRecovery *self, BwSession *session, const char *path, const char *draft);
void bw_recovery_clear (BwRecovery *self);

/* Of a copy that was found: its file, and the "title", "path" or "draft" kept with it, or NULL. New strings. */
char *bw_recovery_get_file (BwRecovery *self);
char *bw_recovery_get_detail (BwRecovery *self, const char *key);
