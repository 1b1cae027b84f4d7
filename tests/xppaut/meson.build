foreach name : ['import', 'peer']
  test(name, executable('test-' + name, 'test-' + name + '.c', dependencies: [support_dep, xppaut_dep]), suite: 'xppaut', kwargs: test_options)
endforeach
