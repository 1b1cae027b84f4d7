# bench.py compiles its own copy at -O2. This one holds the file to the project's warnings and lint.
executable('map-loop', 'map-loop.c', dependencies: math_dep)
