# peers.py compiles its own copies. These hold the files to the project's warnings and lint.
foreach name : ['map-loop', 'chain-loop', 'noise-loop']
  executable(name, name + '.c', dependencies: [math_dep, gsl_dep])
endforeach
