foreach name, dep : {'model': [model_dep, text_dep], 'xppaut': xppaut_dep, 'table': text_dep, 'session': session_dep}
  source = 'fuzz-' + name + '.c'
  replay = executable('replay-' + name, source, 'replay.c',
    c_args: '-DTARGET="@0@"'.format(name),
    include_directories: test_includes,
    dependencies: dep,
  )
  test('fuzz-' + name, replay, suite: 'fuzz', kwargs: test_options)
  if get_option('fuzzers')
    executable('fuzz-' + name, source,
      link_args: '-fsanitize=fuzzer',
      include_directories: test_includes,
      dependencies: dep,
    )
  endif
endforeach
