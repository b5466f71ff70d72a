import assert from 'node:assert/strict';
import { nextTurn } from '../../../runtime/src/kernel/turns.ts';
import { paced } from '../../../runtime/src/server/pacing.ts';

/** The order in which requests that arrive in one turn are read, act and are sent. */
async function stepsOf(...names) {
  const steps = [];
  await Promise.all(
    names.map(async (name) => {
      const answer = paced(async () => steps.push(`act ${name}`));
      steps.push(`read ${name}`);
      await answer;
      steps.push(`send ${name}`);
    }),
  );
  await nextTurn();
  return steps.join(', ');
}

describe('pacing', () => {
  beforeEach(() => stepsOf('alone'));

  it('lets a request on a quiet server act at once', async () => {
    assert.equal(await stepsOf('a'), 'act a, read a, send a');
  });

  it('takes all requests in step while the server is busy, and no longer', async () => {
    await stepsOf('a', 'b');
    assert.equal(await stepsOf('a', 'b'), 'read a, read b, act a, act b, send a, send b');
    await stepsOf('a');
    assert.equal(await stepsOf('a'), 'act a, read a, send a');
  });

  it('holds no request back for one that waits or fails', async () => {
    await stepsOf('a', 'b');
    paced(() => new Promise(() => {}));
    const failed = assert.rejects(
      paced(() => Promise.reject(new Error('no'))),
      /no/,
    );
    assert.equal(await paced(async () => 'answer'), 'answer');
    await failed;
  });
});
