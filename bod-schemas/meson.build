schemas = custom_target(
  'schemas',
  output: 'schemas',
  command: [python, files('derive_dialects.py'), meson.project_source_root(), '@OUTPUT@', '@DEPFILE@'],
  depfile: 'schemas.d',
  install: true,
  install_dir: get_option('datadir') / 'cirbus',
)
