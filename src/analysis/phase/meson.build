analysis_sources += files('bw-findings.c')
analysis_names += ['findings']
