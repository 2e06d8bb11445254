sources += files(
  'bridge.c',
  'channel.c',
  'message.c',
  'message_file.c',
  'ordering.c',
  'rest.c',
  'state.c',
  'worker.c',
)
