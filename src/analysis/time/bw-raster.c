#include "analysis/time/bw-raster.h"

#define COARSEST_SIDE 12

static void
place (guint index, double *parameters, double *start, gpointer data)
{
  const BwRaster *raster = data;

  raster->place (raster, raster->cells[index], parameters, start);
}

static gboolean
done (guint index, const BwLongTerm *late_run, gpointer data)
{
  BwRaster *raster = data;

  raster->ends[raster->cells[index]] = late_run->end;
  return raster->done (raster, raster->cells[index], late_run);
}

guint
bw_raster_source (const BwRaster *raster, guint cell, guint stride)
{
  const guint last = (raster->side - 1) / stride * stride;
  const guint row = (cell / raster->side + stride / 2) / stride * stride,
              column = (cell % raster->side + stride / 2) / stride * stride;

  return MIN (row, last) * raster->side + MIN (column, last);
}

static guint
list_cells (const BwRaster *raster, guint stride, gboolean first)
{
  guint count = 0;

  for (guint row = 0; row < raster->side; row += stride)
    for (guint column = 0; column < raster->side; column += stride)
      if (first || row % (2 * stride) != 0 || column % (2 * stride) != 0)
        raster->cells[count++] = row * raster->side + column;
  return count;
}

BwResult *
bw_raster_run (BwRaster *raster, const BwRunOptions *options, BwBatch batch, const BwJob *job)
{
  const guint total = raster->side * raster->side;
  g_autoptr (BwSystem) system = bw_input_new_system (raster->input);
  g_autofree BwRunEnd *ends = g_new0 (BwRunEnd, total);
  g_autofree guint *cells = g_new (guint, total);
  guint stride = 1, finished = 0;
  const double patience = batch.patience;
  double longest = 0;
  BwResult *result;

  raster->ends = ends;
  raster->cells = cells;
  batch.place = place;
  batch.done = done;
  batch.user_data = raster;
  while (raster->input->partial != NULL && stride < 8 && raster->side / (2 * stride) >= COARSEST_SIDE)
    stride *= 2;
  for (; stride > 0 && !bw_job_is_cancelled (job); stride /= 2)
    {
      BwJob stage;

      batch.count = list_cells (raster, stride, finished == 0);
      stage = bw_job_stage (job, (double) finished / total, (double) (finished + batch.count) / total);
      batch.patience = patience * batch.count / total;
      longest = fmax (longest, bw_batch_run (system, options, &batch, &stage));
      finished += batch.count;
      if (stride > 1 && !bw_job_is_cancelled (job))
        bw_input_publish (raster->input, raster->present (raster, stride, job));
    }
  if (bw_job_is_cancelled (job))
    return bw_input_new_result (raster->input);
  result = raster->present (raster, 1, job);
  bw_settings_set_number (result->settings, "time", longest);
  bw_time_view_report_many (result, raster->input->model, ends, total);
  return result;
}

void
bw_raster_write (const BwRaster *raster, BwJson *json, const char *key, const double *values)
{
  bw_json_begin_array (json, key);
  for (gsize row = 0; row < raster->side; row++)
    bw_json_numbers (json, NULL, values + row * raster->side, raster->side, 1);
  bw_json_end (json);
}
