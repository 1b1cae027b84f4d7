numerics_sources += files('bw-fftw.c')
