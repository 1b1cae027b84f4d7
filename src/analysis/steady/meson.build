analysis_sources += files(
  'bw-bifurcations-view.c',
  'bw-diagram-text.c',
  'bw-diagram.c',
  'bw-dispersion-view.c',
  'bw-equilibria-view.c',
  'bw-roots-view.c',
  'bw-steady.c',
  'bw-switches-view.c',
)
analysis_names += ['equilibria', 'roots', 'dispersion', 'bifurcations', 'switches']
