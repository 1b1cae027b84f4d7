# Each folder uses only those before it.
numerics_sources = []
foreach folder : ['algebra', 'continuation', 'space', 'front', 'time', 'chance', 'steady', 'cycles', 'waves', 'charts', 'observed', 'fit']
  subdir(folder)
endforeach

klu_dep = cc.find_library('klu', has_headers: 'suitesparse/klu.h')
numerics_deps = [kernel_dep, gsl_dep, fftw_dep, lapacke_dep, klu_dep]
numerics_lib = static_library('bw-numerics', numerics_sources, dependencies: numerics_deps)
numerics_dep = declare_dependency(link_with: numerics_lib, dependencies: numerics_deps)
