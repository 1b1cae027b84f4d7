foreach name : ['integrators', 'analyses', 'typed-runs', 'events']
  test('time-' + name, executable('test-' + name, 'test-@0@.c'.format(name), dependencies: support_dep),
    suite: 'time', kwargs: test_options)
endforeach

noise = executable('test-noise', 'test-noise.c', dependencies: support_dep)
foreach group, suites : {'noise': ['time'], 'threads': ['time', 'threads']}
  test('time-' + group, noise, suite: suites, kwargs: test_options + {'args': ['--tap', '--run-prefix', '/' + group]})
endforeach

lanes = executable('test-lanes', 'test-lanes.c', dependencies: support_dep)
foreach group, suites : {'lanes': ['time'], 'threads': ['time', 'threads'], 'memory': ['time', 'broad']}
  test('lanes-' + group, lanes, suite: suites, kwargs: test_options + {'args': ['--tap', '--run-prefix', '/' + group]})
endforeach
