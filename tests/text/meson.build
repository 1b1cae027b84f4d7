foreach name : ['text', 'csv']
  test(name, executable('test-' + name, 'test-' + name + '.c', dependencies: text_dep), suite: 'text', kwargs: test_options)
endforeach
