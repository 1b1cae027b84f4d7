#include "base/bw-team.h"

#include <stdatomic.h>

/* Waking a thread takes about as long as a loop, so it looks out for this many microseconds before it sleeps. */
#define WAKEFUL 200

typedef struct
{
  BwTeam *team;
  GThread *thread;
  guint index;
  atomic_int left; /* of its own stretch of the items */
  guint first;
} Member;

struct _BwTeam
{
  guint size;
  Member *members;
  BwTeamFunc func;
  gpointer user_data;
  atomic_uint round, unfinished;
  atomic_bool is_over;
  GMutex mutex;
  GCond changed;
};

static void
announce (BwTeam *team)
{
  g_mutex_lock (&team->mutex);
  g_cond_broadcast (&team->changed);
  g_mutex_unlock (&team->mutex);
}

/* Until @value equals @mark, or with @until_equal unset until it does not. */
static void
wait_for (BwTeam *team, const atomic_uint *value, guint mark, gboolean until_equal)
{
  const gint64 bedtime = g_get_monotonic_time () + WAKEFUL;

  while (g_get_monotonic_time () < bedtime)
    {
      if ((atomic_load (value) == mark) == until_equal)
        return;
      g_thread_yield ();
    }
  g_mutex_lock (&team->mutex);
  while ((atomic_load (value) == mark) != until_equal)
    g_cond_wait (&team->changed, &team->mutex);
  g_mutex_unlock (&team->mutex);
}

/* Its own stretch first, whose data its cache may still hold, and then what the others have left. */
static void
take_items (BwTeam *team, guint member)
{
  for (guint k = 0; k < team->size; k++)
    {
      Member *owner = &team->members[(member + k) % team->size];

      for (int left = atomic_load (&owner->left); left > 0; left = atomic_load (&owner->left))
        if (atomic_compare_exchange_strong (&owner->left, &left, left - 1))
          {
            team->func (owner->first + (guint) left - 1, member, team->user_data);
            if (atomic_fetch_sub (&team->unfinished, 1) == 1 && member > 0)
              announce (team);
          }
    }
}

static gpointer
serve (gpointer data)
{
  const Member *self = data;
  BwTeam *team = self->team;

  for (guint seen = 0;;)
    {
      wait_for (team, &team->round, seen, FALSE);
      seen = atomic_load (&team->round);
      if (atomic_load (&team->is_over))
        return NULL;
      take_items (team, self->index);
    }
}

BwTeam *
bw_team_new (const BwJob *job, guint most)
{
  BwTeam *team = g_new0 (BwTeam, 1);

  team->size = MAX (bw_job_count_threads (job, most), 1);
  team->members = g_new0 (Member, team->size);
  g_mutex_init (&team->mutex);
  g_cond_init (&team->changed);

  /* The items of a thread that the system refuses go to the others. */
  for (guint i = 1; i < team->size; i++)
    {
      team->members[i].team = team;
      team->members[i].index = i;
      team->members[i].thread = g_thread_try_new ("bw-team", serve, &team->members[i], NULL);
    }
  return team;
}

void
bw_team_free (BwTeam *team)
{
  if (team == NULL)
    return;
  atomic_store (&team->is_over, TRUE);
  atomic_fetch_add (&team->round, 1);
  announce (team);
  for (guint i = 1; i < team->size; i++)
    if (team->members[i].thread != NULL)
      g_thread_join (team->members[i].thread);
  g_mutex_clear (&team->mutex);
  g_cond_clear (&team->changed);
  g_free (team->members);
  g_free (team);
}

guint
bw_team_size (const BwTeam *team)
{
  return team != NULL ? team->size : 1;
}

void
bw_team_run (BwTeam *team, guint count, BwTeamFunc func, gpointer user_data)
{
  if (bw_team_size (team) == 1)
    {
      for (guint item = 0; item < count; item++)
        func (item, 0, user_data);
      return;
    }
  team->func = func;
  team->user_data = user_data;
  atomic_store (&team->unfinished, count);
  for (guint i = 0; i < team->size; i++)
    {
      Member *member = &team->members[i];

      member->first = (guint) ((guint64) count * i / team->size);
      atomic_store (&member->left, (int) ((guint64) count * (i + 1) / team->size - member->first));
    }
  atomic_fetch_add (&team->round, 1);
  announce (team);
  take_items (team, 0);
  wait_for (team, &team->unfinished, 0, TRUE);
}
