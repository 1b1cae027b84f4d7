analysis_sources += files(
  'bw-analysis-fit.c',
  'bw-fit-data.c',
  'bw-fit-figure.c',
  'bw-fit-json.c',
  'bw-fit-report.c',
  'bw-fit-study.c',
  'bw-fit-thresholds.c',
)
analysis_names += ['fit', 'fitted']
