analysis_sources += files(
  'bw-analysis-front.c',
  'bw-analysis-pattern.c',
  'bw-analysis-patterns.c',
  'bw-patterns-figure.c',
  'bw-patterns-memo.c',
  'bw-patterns-report.c',
  'bw-space-findings.c',
)
analysis_names += ['patterns', 'pattern', 'front']
