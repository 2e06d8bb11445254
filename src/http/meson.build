sources += files(
  'exchange.c',
  'fetch.c',
  'listener.c',
  'peers.c',
  'server.c',
  'stream.c',
  'upload.c',
)
