plot_test_lib = static_library('plot-test', 'lettering-spy.c', 'samples.c', dependencies: plot_dep)
plot_test_dep = declare_dependency(
  link_whole: plot_test_lib,
  link_args: '-Wl,--wrap=pango_cairo_show_layout',
  dependencies: plot_dep,
)

foreach name : ['figure', 'ticks', 'path', 'draw', 'layout', 'export']
  test('plot-' + name, executable('test-' + name, 'test-@0@.c'.format(name), dependencies: plot_test_dep),
    suite: 'plot', kwargs: test_options)
endforeach

if is_variable('analysis_dep')
  test('typeset', executable('test-typeset', 'test-typeset.c', dependencies: [plot_test_dep, analysis_dep]),
    suite: 'plot', kwargs: test_options)
endif
