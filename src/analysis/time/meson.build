analysis_sources += files(
  'bw-lyapunov.c', 'bw-modes.c', 'bw-orbits.c', 'bw-period-view.c', 'bw-simulate.c', 'bw-spacetime.c',
  'bw-basins.c', 'bw-plane.c', 'bw-raster.c', 'bw-time-view.c',
)
analysis_names += ['simulate', 'period', 'spacetime', 'profile', 'modes', 'orbits', 'lyapunov', 'plane', 'basins']
