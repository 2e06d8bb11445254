sources += files(
  'archive.c',
  'audit.c',
  'replay.c',
  'replayer.c',
)
