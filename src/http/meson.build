sources += files(
  'connections.c',
  'exchange.c',
  'fetch.c',
  'listener.c',
  'server.c',
  'stream.c',
  'upload.c',
)
