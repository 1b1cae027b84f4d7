klu_dep = cc.find_library('klu', has_headers: 'suitesparse/klu.h')
numerics_sources += files(
  'bw-arnoldi.c',
  'bw-basis.c',
  'bw-collocation.c',
  'bw-cycle-branch.c',
  'bw-cycle-ends.c',
  'bw-cycle-events.c',
  'bw-cycle-seed.c',
  'bw-cycle-start.c',
  'bw-cycle.c',
  'bw-cycles.c',
  'bw-drift.c',
  'bw-floquet.c',
  'bw-follower.c',
  'bw-mesh.c',
  'bw-monodromy.c',
  'bw-sparse.c',
)
