analysis_sources += files(
  'bw-analysis-bifurcations.c',
  'bw-analysis-dispersion.c',
  'bw-analysis-equilibria.c',
  'bw-analysis-roots.c',
  'bw-analysis-switches.c',
  'bw-choice.c',
  'bw-diagram-text.c',
  'bw-diagram.c',
  'bw-mode-text.c',
  'bw-steady.c',
)
analysis_names += ['equilibria', 'roots', 'dispersion', 'bifurcations', 'switches']
