foreach name : ['collocation', 'floquet', 'cycle-branches', 'cycle-views', 'typed-cycles', 'forced']
  test(name, executable('test-' + name, 'test-' + name + '.c', dependencies: support_dep), suite: 'cycles', kwargs: test_options)
endforeach

waves = executable('test-waves', 'test-waves.c', dependencies: support_dep)
test('waves', waves, suite: 'cycles', kwargs: test_options + {'args': ['--tap', '--skip-prefix', '/agreement']})
test('wave-runs', waves, suite: ['cycles', 'broad'], kwargs: test_options + {'args': ['--tap', '--run-prefix', '/agreement']})
