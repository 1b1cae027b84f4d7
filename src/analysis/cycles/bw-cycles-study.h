/* What the analyses of cycles share: the branches of equilibria and of cycles over the sweep in "vary". */
#pragma once

#include "analysis/bw-analysis.h"
#include "numerics/waves/bw-wave-search.h"

#define BW_SPEC_CYCLE_TOLERANCE                                                                                    \
  {                                                                                                                \
    "tolerance", BW_SETTING_NUMBER, N_ ("Tolerance"), N_ ("Relative error allowed in an orbit"), 1e-10, 1e-3,      \
        "1e-6"                                                                                                     \
  }
#define BW_SPEC_SIMULATION                                                                                         \
  {                                                                                                                \
    "simulation", BW_SETTING_BOOLEAN, N_ ("Start from the simulation"),                                            \
        N_ ("Also follow the cycles that runs from the initial values settle on, across the sweep"),               \
        .fallback = "true"                                                                                         \
  }

#define BW_SPEC_DOUBLINGS                                                                                          \
  {                                                                                                                \
    "doublings", BW_SETTING_INTEGER, N_ ("Doublings"),                                                             \
        N_ ("How many period doublings are followed, one after another"), 0, 8, G_STRINGIFY (BW_DEFAULT_DOUBLINGS) \
  }

#define BW_SPEC_MODES                                                                                              \
  {                                                                                                                \
    "modes", BW_SETTING_INTEGER, N_ ("Modes"),                                                                     \
        N_ ("Also follow the cycles that vary in space, from the spatial modes 1 to this"), 0, BW_MAX_WAVE_MODES,  \
        "0"                                                                                                        \
  }

/* In the order of the choices of the setting "show". */
typedef enum
{
  BW_SHOW_EXTREMES,
  BW_SHOW_PERIOD,
} BwCyclesShow;

typedef struct
{
  const BwInput *input;
  BwSweep sweep;
  const BwParameter *parameter;
  gboolean has_modes; /* spatial modes do not mix, so constant states and homogeneous cycles are sought */
  BwCyclesOptions options;
  guint modes;
  gboolean is_draft; /* with no waves, whatever the modes */
  double born;       /* as in BwWaveOptions */

  BwBranches *equilibria;
  BwCycles *cycles;
  BwWaveSet *waves;           /* NULL where none were sought */
  GPtrArray *branches;        /* of BwCycleBranch: those of the cycles, then those of the waves, which own them */
  const BwPatterns *patterns; /* the waves', or NULL */
  GArray *gaps;               /* of BwInterval: where none of these is known to attract */
  gboolean is_cancelled;
} BwCyclesStudy;

/* An orbit at one of the values that were asked for. It owns nothing. */
typedef struct
{
  guint branch;
  gboolean is_homogeneous;
  double value, period;
  double min[BW_MAX_CYCLE_STATES], max[BW_MAX_CYCLE_STATES];
  const BwCycle *cycle; /* one of these two is NULL */
  const BwWave *wave;
  const BwFloquet *floquet; /* NULL for a wave under `samples_only` */
} BwOrbit;

/* From the settings that both analyses have. The options may then be changed before the study is computed. */
void bw_cycles_study_init (BwCyclesStudy *study, const BwInput *input);
gboolean bw_cycles_study_compute (BwCyclesStudy *study, gboolean publishes, const BwJob *job, GError **error);
void bw_cycles_study_clear (BwCyclesStudy *study);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (BwCyclesStudy, bw_cycles_study_clear)

/* A new array of BwOrbit, by branch. */
GArray *bw_cycles_list_orbits (const BwCyclesStudy *study);

/* Whether the setting "modes" means anything. */
gboolean bw_cycles_can_vary_in_space (const BwModel *model);

/* bw-analysis-cycles.c. */
gboolean bw_cycles_apply (const BwModel *model, GError **error);

/* The equilibria from which cycles are born over @sweep; none for a forced model. NULL, with an error, where that
 * has no season there. */
BwBranches *bw_cycles_prepare (BwSystem *system, BwSweep sweep, const BwJob *job, GError **error);

/* bw-wave-view.c. Writes one period of a wave to the result's JSON and table, and returns its picture. */
BwFigure *bw_wave_show (BwSystem *system, const BwOrbit *orbit, guint state, gboolean as_portraits,
                        BwResult *result);

/* For a plot of the next state against @state; or where there is only one, of that a @lag earlier. */
void bw_orbit_set_portrait_axes (BwFigure *figure, const BwModel *model, const BwOrbit *orbit, guint state,
                                 double lag);
gboolean bw_orbit_wants_logarithm (const BwOrbit *orbit, guint state);

/* bw-cycles-figure.c. */
BwFigure *bw_cycles_figure (const BwCyclesStudy *study);

/* bw-cycles-report.c: the JSON and the tables. */
void bw_cycles_report (const BwCyclesStudy *study, BwResult *result);

/* The members of one orbit's object, without its braces. */
void bw_cycles_write_orbit (BwJson *json, const BwModel *model, const BwOrbit *orbit);

/* bw-cycles-findings.c: the status and the notices on what was not followed, and the sentences. */
void bw_cycles_add_caveats (const BwCyclesStudy *study, BwResult *result);
void bw_cycles_add_findings (const BwCyclesStudy *study, BwResult *result);

/* The last of those sentences: one for each branch of waves that stopped early, and one on those left out. */
void bw_cycles_add_omissions (const BwCyclesStudy *study, BwResult *result);

/* Whether the model's cycles are sought only as waves, and none were asked for; and the sentence that says so. */
gboolean bw_cycles_seeks_nothing (const BwCyclesStudy *study);
const char *bw_cycles_advise_modes (void);

/* The last outline of the stretch of one stability that begins at @first, which is not the branch's last. */
guint bw_cycles_stretch_end (const BwCycleBranch *branch, guint first);

/* Whether the cycle is stable on one side of the point. */
gboolean bw_cycles_point_matters (const BwCycleBranch *branch, const BwCyclePoint *point);
