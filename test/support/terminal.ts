import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { stripVTControlCharacters } from 'node:util';

export const KEYS = {
  enter: '\r',
  down: '\x1b[B',
  left: '\x1b[D',
  clear: '\x15',
  ctrlC: '\x03',
  ctrlD: '\x04',
};

/**
 * Runs a shell command in a real terminal, which `script` provides. Each step is the text to wait for and
 * the keys to press then. Gives the command's exit status, what it printed, and whether the terminal is usable afterwards.
 */
export async function inTerminal(command, steps, options) {
  const line = `stty cols 200 rows 50; ${command}; echo "status=$?"; stty -a`;
  const child = spawn('script', ['-qfc', line, '/dev/null'], options);
  const waiting = [...steps];
  let raw = '';
  let seen = 0;
  child.stdout.setEncoding('utf8').on('data', (chunk) => {
    raw += chunk;
    if (!waiting[0] || !stripVTControlCharacters(raw.slice(seen)).includes(waiting[0][0])) return;
    seen = raw.length;
    child.stdin.write(waiting.shift()[1]);
  });
  // A question that no step answers would wait forever.
  const watchdog = setTimeout(() => child.kill('SIGKILL'), 300_000);
  await once(child, 'close');
  clearTimeout(watchdog);

  const text = stripVTControlCharacters(raw).replaceAll('\r', '');
  const [, screen, status, modes] = /^(.*)status=(\d+)\n(.*)$/s.exec(text) ?? [];
  if (!status || waiting[0])
    throw new Error(`Still waiting for ${waiting[0]?.[0] ?? 'the end'}:\n${text}`);
  const showsCursor = raw.lastIndexOf('\x1b[?25h') >= raw.lastIndexOf('\x1b[?25l');
  const isRestored = showsCursor && / icanon /.test(modes) && /\secho /.test(modes);
  return { status: Number(status), screen, isRestored };
}
