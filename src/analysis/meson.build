# Each folder adds its files to analysis_sources, and to analysis_names each analysis that it defines.
analysis_sources = []
analysis_names = []
foreach folder : ['time', 'steady', 'phase', 'cycles', 'charts', 'observed']
  if fs.exists(folder / 'meson.build')
    subdir(folder)
  endif
endforeach
