analysis_sources += files('bw-data.c', 'bw-overlay.c')
analysis_names += 'data'
