import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { REPOSITORY } from '../../support/project.ts';

/** What a production process that runs this code puts on its standard output. */
function outputOf(code) {
  const script = `import fs from 'node:fs';
    import { log } from './runtime/src/kernel/logging.ts';
    const say = (count) => { for (let line = 0; line < count; line += 1) log().info('%d', line); };
    ${code}`;
  return spawnSync(process.execPath, ['--import', 'tsx', '--input-type=module', '--eval', script], {
    cwd: REPOSITORY,
    encoding: 'utf8',
    env: { ...process.env, NODE_ENV: 'production', LOG_LEVEL: '' },
  }).stdout;
}

const messagesOf = (code) =>
  outputOf(code)
    .trimEnd()
    .split('\n')
    .map((line) => Number(JSON.parse(line).msg));
const upTo = (count) => Array.from({ length: count }, (_, index) => index);

describe('the log in production', () => {
  it('has every line, in order', () => {
    assert.deepEqual(messagesOf('say(2000)'), upTo(2000));
  });

  it('writes lines that follow each other closely together', () => {
    const output = outputOf(`const { write } = fs;
      fs.write = (fd, text, ...rest) => write(fd, text && text + 'written\\n', ...rest);
      say(20);
      setTimeout(() => {}, 300);`);
    assert.match(output, /^(\{.*\n){20}written\n$/);
  });

  it('writes a single line of an idle process without waiting for more', () => {
    const code = "say(1); setTimeout(() => process.kill(process.pid, 'SIGKILL'), 1000)";
    assert.deepEqual(messagesOf(code), [0]);
  });

  for (const [ending, code] of Object.entries({
    'a rejection that nothing handles': 'Promise.reject(new Error())',
    'an exit': 'process.exit(1)',
    'an error that nothing catches': 'throw new Error()',
  }))
    it(`loses no line to ${ending}`, () => {
      assert.deepEqual(
        messagesOf(`say(500); ${code}`).toSorted((a, b) => a - b),
        upTo(500),
      );
    });

  it('has a fatal line out before the next statement', () => {
    assert.match(outputOf("say(2); log().fatal('end'); process.kill(process.pid, 9)"), /"end"/);
  });

  it('goes through a process manager that has taken over standard output', () => {
    const output = outputOf(
      "process.stdout.write = (line) => fs.writeSync(1, 'taken ' + line); say(2)",
    );
    assert.match(output, /^(taken \{.*\n){2}$/);
  });
});
