/* Threads that stay together for many short loops, each too brief to repay starting threads for it. */
#pragma once

#include "base/bw-job.h"

typedef struct _BwTeam BwTeam;

/* @member, below the team's size, tells whose workspace the item may use. */
typedef void (*BwTeamFunc) (guint item, guint member, gpointer user_data);

/* As many as the job has, up to @most, with the caller as member 0. */
BwTeam *bw_team_new (const BwJob *job, guint most);
void bw_team_free (BwTeam *team);

/* @team may be NULL below, for the caller alone. */
guint bw_team_size (const BwTeam *team);

/* Runs items 0 to @count − 1. Each writes only its own slot, so that the result does not depend on the team. */
void bw_team_run (BwTeam *team, guint count, BwTeamFunc func, gpointer user_data);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwTeam, bw_team_free)
