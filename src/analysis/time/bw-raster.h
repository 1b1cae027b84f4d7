/* A square of runs that is computed coarse first: every eighth cell each way, then every fourth, and so on. */
#pragma once

#include "analysis/time/bw-time-view.h"

typedef struct _BwRaster BwRaster;

/* Its user puts this at the head of its own state. A cell is row × side + column. */
struct _BwRaster
{
  const BwInput *input;
  guint side;
  void (*place) (const BwRaster *raster, guint cell, double *parameters, double *start);
  gboolean (*done) (BwRaster *raster, guint cell, const BwLongTerm *late_run); /* as BwDoneFunc */
  /* A result from the cells whose row and column are multiples of @stride. */
  BwResult *(*present) (BwRaster *raster, guint stride, const BwJob *job);
  BwRunEnd *ends; /* by cell, during the run */
  guint *cells;   /* of the current pass */
};

/* Publishes each pass but the last, which it returns. Of @batch it sets the count and the callbacks. */
BwResult *bw_raster_run (BwRaster *raster, const BwRunOptions *options, BwBatch batch, const BwJob *job);

/* The cell that stands for @cell at this stride. */
guint bw_raster_source (const BwRaster *raster, guint cell, guint stride);

/* Writes a square of numbers as one list a row. */
void bw_raster_write (const BwRaster *raster, BwJson *json, const char *key, const double *values);
