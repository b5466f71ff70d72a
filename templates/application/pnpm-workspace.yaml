# They come with their binaries, so their install scripts need not run.
allowBuilds:
  "@photostructure/sqlite": false
  esbuild: false
