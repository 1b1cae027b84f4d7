analysis_sources += files(
  'bw-bundle.c',
  'bw-cobweb.c',
  'bw-fan.c',
  'bw-findings-now.c',
  'bw-findings-range.c',
  'bw-findings.c',
  'bw-nullcline.c',
  'bw-phase-line.c',
  'bw-phase-plane.c',
  'bw-phase.c',
)
analysis_names += ['phase-line', 'fan', 'phase-plane', 'cobweb', 'findings']
