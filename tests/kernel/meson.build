kernel_tests = {'derivatives': ['kernel'], 'normal': ['kernel'], 'stable': ['kernel'], 'native': ['kernel', 'threads']}
foreach name, suites : kernel_tests
  test(name,
    executable('test-' + name, 'test-@0@.c'.format(name), random_expression,
      include_directories: test_includes, dependencies: support_dep),
    suite: suites, kwargs: test_options)
endforeach
