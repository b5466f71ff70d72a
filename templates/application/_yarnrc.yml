# TypeScript's compiler and the app's loader look in node_modules.
nodeLinker: node-modules
