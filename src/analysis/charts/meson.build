analysis_sources += files(
  'bw-analysis-curves.c',
  'bw-chart-figure.c',
)
analysis_names += ['curves']
