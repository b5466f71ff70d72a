import { spawnSync } from 'node:child_process';

export function median(values) {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}

export function has(command) {
  return spawnSync('sh', ['-c', `command -v ${command}`]).status === 0;
}

/** The median of each contender over several rounds. They take turns, so a busy moment hits all alike. */
export async function sideBySide(contenders, rounds) {
  const samples = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = -1; round < rounds; round += 1) {
    for (const [name, measure] of Object.entries(contenders)) {
      const value = await measure(round + 1);
      if (round >= 0) samples[name].push(value);
    }
  }
  return Object.fromEntries(
    Object.entries(samples).map(([name, values]) => [name, median(values)]),
  );
}

export async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export function report(title, unit, results) {
  console.log(`\n${title}`);
  for (const [name, value] of Object.entries(results))
    console.log(`  ${name.padEnd(34)} ${value.toFixed(value < 10 ? 2 : 0).padStart(8)} ${unit}`);
}
