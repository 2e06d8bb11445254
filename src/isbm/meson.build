sources += files(
  'bridge.c',
  'channel.c',
  'message.c',
  'passage.c',
  'state.c',
)
