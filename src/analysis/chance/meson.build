analysis_sources += files(
  'bw-analysis-ensemble.c',
  'bw-ensemble-figure.c',
  'bw-ensemble-report.c',
)
analysis_names += ['ensemble']
