numerics_sources += files(
  'bw-chart-search.c',
  'bw-chart.c',
  'bw-condition.c',
  'bw-curve-crossings.c',
  'bw-curve.c',
  'bw-regions.c',
)
