# Each folder adds its own files.
sources = []
subdir('audit')
subdir('base')
subdir('bod')
subdir('broker')
subdir('cli')
subdir('client')
subdir('export')
subdir('gateway')
subdir('http')
subdir('import')
subdir('isbm')
subdir('match')
subdir('monitor')
subdir('processor')
subdir('registry')
subdir('store')
subdir('suggest')
subdir('table')

libraries = [
  dependency('libxml-2.0'),
  dependency('librabbitmq'),
  dependency('libpq', version: '>=14'),
  dependency('uuid'),
  dependency('libcrypto', version: '>=3'),
  dependency('libssl', version: '>=3'),
  dependency('libzstd'),
  dependency('jansson'),
  dependency('inih'),
  dependency('libmicrohttpd'),
  dependency('libcurl', version: '>=7.80'),
  dependency('libzip'),
  # Not by pkg-config, which on Debian 13 puts minizip's zip.h in front of libzip's.
  dependency('uchardet'),
  dependency('libutf8proc'),
  compiler.find_library('m'),
  compiler.find_library('csv', has_headers: 'csv.h'),
  dependency('threads'),
]

subdir('console')

embedded = custom_target(
  'embedded',
  input: [schemas, console],
  output: 'embedded_files.c',
  depfile: 'embedded_files.d',
  command: [python, files('base/embed.py'), meson.project_source_root(), '@OUTPUT@', '@DEPFILE@', '@INPUT@'],
)

# Everything but main, for the program and for the tests to link.
internals = declare_dependency(
  link_with: static_library('internals', sources, embedded, dependencies: libraries),
  include_directories: '.',
  dependencies: libraries,
)
