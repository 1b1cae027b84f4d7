foreach name : ['rhythm', 'data']
  test(name, executable('test-' + name, 'test-' + name + '.c', dependencies: support_dep), suite: 'observed', kwargs: test_options)
endforeach
