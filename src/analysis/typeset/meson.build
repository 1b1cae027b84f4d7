analysis_sources += files('bw-box.c', 'bw-formula.c', 'bw-typeset.c')
