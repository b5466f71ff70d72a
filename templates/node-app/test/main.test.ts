import assert from 'node:assert/strict';
import { test } from 'node:test';
import { main } from '../src/main.ts';

test('lists the commands, also for one that it does not have', () => {
  assert.match(main([]), /^Commands: help/);
  assert.throws(() => main(['no such']), /no command no such\. Commands: help/);
});
