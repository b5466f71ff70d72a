// Preloaded into the railsish command: kills it just before its nth change to the folder it runs in.
const fs = require('node:fs');

let left = Number(process.env.KILL_AT_WRITE);
for (const name of ['writeFileSync', 'renameSync', 'mkdirSync', 'rmdirSync', 'rmSync']) {
  const original = fs[name];
  fs[name] = (path, ...rest) => {
    const changes =
      String(path).startsWith(process.cwd()) && (name !== 'rmSync' || fs.existsSync(path));
    if (changes && --left === 0) process.kill(process.pid, 'SIGKILL');
    return original(path, ...rest);
  };
}
