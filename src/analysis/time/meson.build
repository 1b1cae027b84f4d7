analysis_sources += files(
  'bw-analysis-basins.c',
  'bw-analysis-lyapunov.c',
  'bw-analysis-modes.c',
  'bw-analysis-orbits.c',
  'bw-analysis-period.c',
  'bw-analysis-picture.c',
  'bw-analysis-plane.c',
  'bw-analysis-simulate.c',
  'bw-analysis-spacetime.c',
  'bw-raster.c',
  'bw-time-view.c',
)
analysis_names += ['simulate', 'period', 'spacetime', 'profile', 'picture', 'modes', 'orbits', 'lyapunov', 'plane', 'basins']
