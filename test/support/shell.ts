import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { join } from 'node:path';
import { installed } from './installation.ts';
import { temporaryFolder } from './project.ts';

// Started as root, yo becomes user 1000. The other commands have to be that user too, or Git distrusts the folder.
const USER = process.getuid?.() === 0 ? { uid: 1000, gid: 1000 } : {};

const GIT_IDENTITY = {
  GIT_AUTHOR_NAME: 'Reader',
  GIT_AUTHOR_EMAIL: 'reader@example.com',
  GIT_COMMITTER_NAME: 'Reader',
  GIT_COMMITTER_EMAIL: 'reader@example.com',
};

export interface RunningServer {
  url: string;
  output(): string;
  /** Presses Ctrl-C, and resolves once the server has gone. */
  interrupt(): Promise<void>;
}

/** Bash with the installed commands on its path. It stays in the folder that a script changes to. */
export class Shell {
  #folderFile = join(temporaryFolder(), 'folder');
  #start = temporaryFolder();

  get folder(): string {
    if (!fs.existsSync(this.#folderFile)) return this.#start;
    return fs.readFileSync(this.#folderFile, 'utf8').trim();
  }

  /** Runs a script, which stops at the first command that fails, and gives what it printed. */
  async run(script: string, expectedStatus = 0): Promise<string> {
    const { closed, output } = this.#spawn(script);
    const [status] = await closed;
    assert.equal(status, expectedStatus, `${script}\n${output()}`);
    return output();
  }

  /** Runs a script whose last command is a server, and resolves once that listens on a free port. */
  async serve(script: string): Promise<RunningServer> {
    const { child, closed, output } = this.#spawn(script);
    const pressCtrlC = (): void => {
      // A terminal signals the whole process group.
      if (child.pid && child.exitCode === null && !child.signalCode)
        process.kill(-child.pid, 'SIGINT');
    };
    // The group is detached, so it would outlive a test that timed out.
    process.once('exit', pressCtrlC);
    const interrupt = async (): Promise<void> => {
      pressCtrlC();
      await closed;
    };
    const url = await new Promise<string>((resolve, reject) => {
      child.stdout.on('data', () => {
        const listening = /Listening on (http:\/\/[\w.]+:\d+).*\n/.exec(output());
        if (listening) resolve(listening[1]);
      });
      closed.then(() => reject(new Error(`The server stopped:\n${output()}`)), reject);
    });
    return { url, output, interrupt };
  }

  #spawn(script: string) {
    // The trap notes the folder before each command, so also before one that never ends.
    const prelude = `exec 2>&1; set -e; trap 'pwd > "$0"' DEBUG`;
    const child = spawn('bash', ['-c', `${prelude}\n${script}\ntrue`, this.#folderFile], {
      ...USER,
      cwd: this.folder,
      env: { ...process.env, ...installed().env, ...GIT_IDENTITY, NODE_ENV: undefined, PORT: '0' },
      stdio: ['ignore', 'pipe', 'inherit'],
      detached: true,
    });
    let printed = '';
    child.stdout.setEncoding('utf8').on('data', (chunk: string) => {
      printed += chunk;
    });
    return { child, closed: once(child, 'close'), output: () => printed };
  }
}
