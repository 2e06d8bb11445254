sources += files(
  'export.c',
  'long_writer.c',
  'wide_writer.c',
)
