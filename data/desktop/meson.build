install_man('budworm-cli.1')
install_subdir(meson.project_source_root() / 'docs', strip_directory: true,
  install_dir: get_option('datadir') / 'doc/budworm')
if not get_option('app')
  subdir_done()
endif

datadir = get_option('datadir')
po_dir = meson.project_source_root() / 'po'

install_man('budworm.1')
install_data('icons' / app_id + '.svg', install_dir: datadir / 'icons/hicolor/scalable/apps')
install_data('icons' / app_id + '-symbolic.svg', install_dir: datadir / 'icons/hicolor/symbolic/apps')

desktop_file = i18n.merge_file(input: app_id + '.desktop.in', output: app_id + '.desktop', type: 'desktop',
  po_dir: po_dir, install: true, install_dir: datadir / 'applications')
metainfo_file = i18n.merge_file(input: app_id + '.metainfo.xml.in', output: app_id + '.metainfo.xml',
  po_dir: po_dir, install: true, install_dir: datadir / 'metainfo')
mime_file = i18n.merge_file(input: app_id + '.mime.xml.in', output: app_id + '.xml',
  po_dir: po_dir, install: true, install_dir: datadir / 'mime/packages')

meson.add_install_script(meson.project_source_root() / 'build-aux/after-install', get_option('bindir'), datadir)
