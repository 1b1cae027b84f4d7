analysis_sources += files('bw-analysis-data.c', 'bw-overlay.c')
analysis_names += 'data'
