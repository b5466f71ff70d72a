#!/usr/bin/env node
import { runExecutable } from 'generator-railsish';

await runExecutable(new URL('../dist/generators/node-app/index.js', import.meta.url));
