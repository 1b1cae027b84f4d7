analysis_sources += files(
  'bw-analysis-cycle.c',
  'bw-analysis-cycles.c',
  'bw-cycles-figure.c',
  'bw-cycles-findings.c',
  'bw-cycles-report.c',
)
analysis_names += ['cycles', 'cycle']
