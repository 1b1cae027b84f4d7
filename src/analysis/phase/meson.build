analysis_sources += files(
  'bw-analysis-cobweb.c',
  'bw-analysis-fan.c',
  'bw-analysis-findings.c',
  'bw-analysis-phase-line.c',
  'bw-analysis-phase-plane.c',
  'bw-bundle.c',
  'bw-findings-borrow.c',
  'bw-findings-now.c',
  'bw-findings-range.c',
  'bw-nullcline.c',
  'bw-phase.c',
  'bw-switching.c',
)
analysis_names += ['phase-line', 'fan', 'phase-plane', 'cobweb', 'findings']
