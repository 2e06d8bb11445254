project(
  'cirbus',
  'c',
  version: '0.2.0',
  meson_version: '>=1.0',
  default_options: ['c_std=c11', 'warning_level=2', 'buildtype=debugoptimized'],
)

compiler = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE',
  '-DCIRBUS_VERSION="@0@"'.format(meson.project_version()),
  compiler.get_supported_arguments(
    '-Wshadow',
    '-Wformat=2',
    '-Wvla',
    '-Wstrict-prototypes',
    '-Wmissing-prototypes',
    '-fstack-protector-strong',
    # The binding tables reach list links through void pointers.
    '-fno-strict-aliasing',
  ),
  language: 'c',
)

# The system's own comes first: it is the one that has the tests' packages.
python = find_program('/usr/bin/python3', 'python3')

subdir('bod-schemas')
subdir('src')
cirbus = executable('cirbus', 'src/main.c', dependencies: internals, install: true, pie: true)
subdir('deploy')
subdir('tests')
