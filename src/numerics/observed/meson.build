numerics_sources += files('bw-lomb.c', 'bw-rhythm.c')
