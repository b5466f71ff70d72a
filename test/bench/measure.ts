import { spawnSync } from 'node:child_process';

function quantile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length * share)];
}

export function has(command) {
  return spawnSync('sh', ['-c', `command -v ${command}`]).status === 0;
}

/** Each contender's figure in every round, after one of warm-up. They take turns, so a busy moment hits all alike. */
export async function sideBySide(contenders, rounds) {
  const samples = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = -1; round < rounds; round += 1) {
    for (const [name, measure] of Object.entries(contenders)) {
      const value = await measure(round + 1);
      if (round >= 0) samples[name].push(value);
    }
  }
  return samples;
}

export async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Prints each contender's median, and how `subject` compares with it round by round: the median ratio, then the middle half. */
export function report(title, unit, samples, subject = Object.keys(samples)[0]) {
  console.log(`\n${title}`);
  for (const [name, values] of Object.entries(samples)) {
    const value = quantile(values, 0.5);
    const figure = `  ${name.padEnd(34)} ${value.toFixed(value < 10 ? 2 : 0).padStart(8)} ${unit}`;
    const ratios = values.map((each, round) => samples[subject][round] / each);
    const [low, middle, high] = [0.25, 0.5, 0.75].map((share) =>
      quantile(ratios, share).toFixed(2),
    );
    console.log(
      name === subject ? figure : `${figure}   ${subject}: × ${middle} (${low} to ${high})`,
    );
  }
}
