# Each folder adds its files to analysis_sources, and to analysis_names each analysis that it defines.
analysis_sources = []
analysis_names = []
foreach folder : ['time', 'chance', 'steady', 'phase', 'cycles', 'charts', 'space', 'observed', 'fit', 'typeset']
  subdir(folder)
endforeach

analysis_calls = []
foreach name : analysis_names
  analysis_calls += 'DO (@0@)'.format(name.underscorify())
endforeach
configure_file(
  input: 'bw-analysis-names.h.in',
  output: 'bw-analysis-names.h',
  configuration: {'analyses': ' '.join(analysis_calls)},
)

analysis_sources += files(
  'bw-analysis.c',
  'bw-assignment.c',
  'bw-envelope.c',
  'bw-fit-record.c',
  'bw-fit-setup.c',
  'bw-input.c',
  'bw-result.c',
  'bw-settings.c',
  'bw-table-format.c',
  'bw-table.c',
  'bw-value.c',
)
analysis_deps = [numerics_dep, plot_dep, text_dep]
analysis_lib = static_library('bw-analysis', analysis_sources, dependencies: analysis_deps)
analysis_dep = declare_dependency(link_with: analysis_lib, dependencies: analysis_deps)
