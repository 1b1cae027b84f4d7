foreach name : ['integrators', 'analyses', 'typed-runs']
  test('time-' + name, executable('test-' + name, 'test-@0@.c'.format(name), dependencies: support_dep),
    suite: 'time', kwargs: test_options)
endforeach
