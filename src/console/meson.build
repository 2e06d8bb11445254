console = custom_target(
  'console',
  input: 'main.tsx',
  output: ['console.js', 'console.css'],
  depfile: 'console.d',
  command: [python, files('bundle.py'), find_program('esbuild'), '@INPUT@', '@OUTPUT0@', '@DEPFILE@'],
)
