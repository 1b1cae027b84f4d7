#include "numerics/steady/bw-arc.h"

#include "numerics/steady/bw-equilibria.h"

#include <math.h>

void
bw_arc_point (const BwArc *arc, BwLocus *locus, double place, double *x)
{
  guint index = MIN ((guint) place, arc->trace->nodes->len - 2);
  bw_trace_recall (arc->trace, index, locus);
  bw_continuation_inside (locus->continuation, place - index, x, NULL);
}

static double
heading (gpointer data, const double *x, const double *tangent)
{
  return tangent[((const BwLocus *) data)->metric->n];
}

static void
split_at_folds (const BwTrace *trace, BwLocus *locus, GArray *arcs)
{
  g_autofree double *x = g_new (double, locus->metric->n + 1);
  BwArc arc = { trace, 0, 0 };
  for (guint i = 0; i + 1 < trace->nodes->len; i++)
    {
      double before = heading (locus, NULL, bw_trace_node (trace, i)->tangent),
             after = heading (locus, NULL, bw_trace_node (trace, i + 1)->tangent);
      if ((before > 0) == (after > 0))
        continue;
      bw_trace_recall (trace, i, locus);
      arc.to =
          i + fmin (1, bw_continuation_locate (locus->continuation, heading, locus, 0, before, 1, after, x, NULL));
      if (arc.to > arc.from)
        g_array_append_val (arcs, arc);
      arc.from = arc.to;
    }
  arc.to = trace->nodes->len - 1;
  if (arc.to > arc.from)
    g_array_append_val (arcs, arc);
}

typedef struct
{
  double here, anywhere; /* its distance from the initial state */
  gboolean interior;     /* here */
} Nearness;

static Nearness
measure (const BwArc *arc, BwLocus *locus, const double *initial, double value)
{
  const BwMetric *metric = locus->metric;
  Nearness nearness = { INFINITY, INFINITY, FALSE };
  g_autofree double *x = g_new (double, metric->n + 1);
  for (guint k = (guint) arc->from; k < arc->to; k++)
    {
      const double *from = bw_trace_node (arc->trace, k)->x, *to = bw_trace_node (arc->trace, k + 1)->x;
      double share = (value - from[metric->n]) / (to[metric->n] - from[metric->n]), distance = 0;
      gboolean here = share >= 0 && share <= 1, interior = TRUE;
      for (guint i = 0; i <= metric->n; i++)
        x[i] = from[i] + (here ? share : 0.5) * (to[i] - from[i]);
      for (guint i = 0; i < metric->n; i++)
        {
          distance = hypot (distance, (x[i] - initial[i]) / (fabs (initial[i]) + metric->floors[i]));
          interior = interior && bw_locus_margin (locus, x, i) > 1e-8;
        }
      distance *= bw_equilibria_handicap (metric->n, x);
      nearness.anywhere = fmin (nearness.anywhere, distance);
      if (here)
        nearness = (Nearness){ distance, nearness.anywhere, interior };
    }
  return nearness;
}

BwArc
bw_arc_choose (const BwTraces *traces, BwLocus *locus)
{
  const BwMetric *metric = &traces->metric;
  g_autoptr (GArray) arcs = g_array_new (FALSE, FALSE, sizeof (BwArc));
  g_autoptr (BwSystem) system = bw_system_copy (metric->system);
  g_autofree double *initial = g_new (double, metric->n + 1);
  double value = CLAMP (bw_system_get_parameters (system)[metric->parameter], metric->lo, metric->hi);
  bw_equilibria_initial_state (system, initial);
  for (guint k = 0; k < traces->traces->len; k++)
    split_at_folds (g_ptr_array_index (traces->traces, k), locus, arcs);

  BwArc here = { 0 }, anywhere = { 0 };
  Nearness best = { INFINITY, INFINITY, FALSE };
  for (guint k = 0; k < arcs->len; k++)
    {
      const BwArc *arc = &g_array_index (arcs, BwArc, k);
      Nearness nearness = measure (arc, locus, initial, value);
      if (nearness.here < best.here)
        {
          here = *arc;
          best = (Nearness){ nearness.here, best.anywhere, nearness.interior };
        }
      if (nearness.anywhere < best.anywhere)
        {
          anywhere = *arc;
          best.anywhere = nearness.anywhere;
        }
    }

  BwArc arc = best.interior ? here : anywhere;
  if (!arc.trace)
    return arc;
  bw_arc_point (&arc, locus, arc.from, initial);
  value = initial[metric->n];
  bw_arc_point (&arc, locus, arc.to, initial);
  return initial[metric->n] > value ? arc : (BwArc){ arc.trace, arc.to, arc.from };
}
