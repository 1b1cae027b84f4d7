foreach name : ['collocation', 'floquet', 'cycle-branches', 'cycle-views', 'typed-cycles', 'forced', 'waves']
  test(name, executable('test-' + name, 'test-' + name + '.c', dependencies: support_dep), suite: 'cycles', kwargs: test_options)
endforeach
