text_deps = [base_dep, json_dep]
text_lib = static_library('bw-text',
  files('bw-cell.c', 'bw-csv.c', 'bw-csv-layout.c', 'bw-csv-time.c', 'bw-observed.c', 'bw-sheet.c', 'bw-text.c'),
  dependencies: text_deps,
)
text_dep = declare_dependency(link_with: text_lib, dependencies: text_deps)
