numerics_sources += files('bw-chart.c', 'bw-curve-crossings.c', 'bw-curve.c', 'bw-condition.c', 'bw-regions.c')
