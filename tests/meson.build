test_env = environment({
  'G_DEBUG': 'fatal-warnings',
  'G_TEST_SRCDIR': meson.current_source_dir(),
  'G_TEST_BUILDDIR': meson.current_build_dir(),
  'LC_ALL': 'C.UTF-8',
  'XDG_CACHE_HOME': meson.current_build_dir() / 'cache',
})
test_options = {'env': test_env, 'protocol': 'tap', 'args': ['--tap'], 'timeout': 300}
test_includes = include_directories('.')

foreach folder : ['support', 'base', 'text', 'model', 'fixes', 'structure', 'xppaut', 'kernel', 'time', 'steady', 'cycles', 'charts', 'space',
                  'observed', 'plot', 'analysis', 'fit', 'session', 'cli', 'examples', 'app', 'desktop', 'fuzz', 'bench']
  if folder != 'app' or get_option('app')
    subdir(folder)
  endif
endforeach
