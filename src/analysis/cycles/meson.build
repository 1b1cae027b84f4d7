analysis_sources += files(
  'bw-analysis-cycle.c',
  'bw-analysis-cycles.c',
  'bw-cycles-figure.c',
  'bw-cycles-findings.c',
  'bw-cycles-report.c',
  'bw-cycles-study.c',
  'bw-wave-view.c',
)
analysis_names += ['cycles', 'cycle']
