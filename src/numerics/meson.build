numerics_sources = []
foreach folder : ['time', 'steady', 'cycles', 'charts', 'observed']
  if fs.exists(folder / 'meson.build')
    subdir(folder)
  endif
endforeach

if is_variable('kernel_dep') and numerics_sources.length() > 0
  numerics_deps = [kernel_dep, gsl_dep, fftw_dep, lapacke_dep, klu_dep]
  numerics_lib = static_library('bw-numerics', numerics_sources, dependencies: numerics_deps)
  numerics_dep = declare_dependency(link_with: numerics_lib, dependencies: numerics_deps)
endif
