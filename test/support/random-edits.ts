// Two people work on one ticket at random. Around each save, what is stored is compared with what they did and saw.
import assert from 'node:assert/strict';
import fc from 'fast-check';

const STEPS = 36;
const TEXTS = ['Subject', 'Cost', 'Notes'];
/** So that the two often meet in one field. */
const FAVOURITES = Array(5).fill('Notes');
const MOVES = 'wait wait wait save save double double leave leave leave reload reply'.split(' ');

class Editor {
  /** The fields that the user has changed on this page of their history, and has not yet saved. */
  pending = new Map();
  /** Every text that a page has shown them. Each is typed only once. */
  seen = new Set();

  constructor(user, ticket) {
    this.user = user;
    this.ticket = ticket;
  }

  async open() {
    await this.user.open(`${this.ticket.path}/edit`);
    this.pending.clear();
    this.touched = new Set();
  }

  async look() {
    const shown = await this.user.page.$$eval('form label', (labels) =>
      Object.fromEntries(
        labels.map(({ textContent, control }) => [
          textContent,
          control.type === 'checkbox' ? control.checked : control.value,
        ]),
      ),
    );
    for (const label of TEXTS) this.seen.add(shown[label]);
    return shown;
  }

  async change(label, unique) {
    const { user } = this;
    if (TEXTS.includes(label)) await user.fill({ [label]: unique });
    else if (label !== 'Status') await user.tick(label);
    else await user.choose(label, (await user.value(label)) === 'open' ? 'Closed' : 'Open');
    // A second toggle takes the first one back.
    if (!TEXTS.includes(label) && this.pending.has(label)) this.pending.delete(label);
    else this.pending.set(label, await user.value(label));
    this.touched.add(label);
  }

  /** What a browser has not put back is visibly gone, and so not expected in the save. */
  async afterReturning() {
    const shown = await this.look();
    for (const [label, value] of this.pending)
      if (shown[label] !== value) this.pending.delete(label);
  }

  /** Gives whether there was a conflict. */
  async save(press) {
    const [shown, before] = [await this.look(), await this.ticket.read()];
    await press('Update ticket');
    const text = await this.user.text();
    const hasConflict = /Their value/.test(text);
    if (hasConflict) {
      assert.deepEqual(await this.ticket.read(), before);
      for (const label of TEXTS) if (text.includes(before[label])) this.seen.add(before[label]);
      await press('Update ticket');
    }
    await this.user.sees(/successfully updated|had already sent/);
    const after = await this.ticket.read();
    for (const [label, value] of this.pending)
      assert.equal(after[label], value, `${label} is lost`);
    for (const label of this.ticket.labels.filter((each) => after[each] !== before[each])) {
      assert.ok(this.touched.has(label), `${label} has changed, though it was not touched`);
      assert.equal(after[label], shown[label], `${label} is not what the form showed`);
      if (TEXTS.includes(label))
        assert.ok(this.seen.has(before[label]), `${label} was replaced unseen`);
    }
    this.pending.clear();
    return hasConflict;
  }
}

async function newTicket(desk, seed) {
  const tags = [];
  for (const name of ['m', 'n']) tags.push(await desk.json('POST', '/tags', { name: name + seed }));
  const first = { subject: '1001', cost: 1002, notes: '1003', status: 'open', urgent: false };
  const path = `/tickets/${(await desk.json('POST', '/tickets', first)).id}`;
  return {
    path,
    labels: [...TEXTS, 'Status', 'Urgent', ...tags.map(({ name }) => name)],
    async read() {
      const { subject, cost, notes, status, urgent, tag_ids } = await desk.json('GET', path);
      const ticks = Object.fromEntries(tags.map(({ id, name }) => [name, tag_ids.includes(id)]));
      return {
        Subject: subject,
        Cost: `${cost}`,
        Notes: notes,
        Status: status,
        Urgent: urgent,
        ...ticks,
      };
    },
  };
}

export async function editAtRandom(desk, users, seed) {
  const ticket = await newTicket(desk, seed);
  const editors = users.map((user) => new Editor(user, ticket));
  for (const editor of editors) await editor.open();
  const numbers = fc.sample(fc.noBias(fc.nat(9999)), { seed, numRuns: STEPS * 3 });
  const pick = (list) => list[numbers.pop() % list.length];
  const [done, tally] = [[], { saves: 0, conflicts: 0, returns: 0 }];

  async function step(editor, move, label, unique) {
    const { user } = editor;
    if (editor.isAway) {
      await user.back();
      editor.isAway = false;
      tally.returns += 1;
      await editor.afterReturning();
    }
    await editor.look();
    await editor.change(label, unique);
    if (move === 'wait') return;
    if (move === 'reload') await user.reload().then(() => editor.afterReturning());
    else if (move === 'leave') {
      await user.press('Cancel');
      editor.isAway = true;
      await desk.json('POST', '/tags', { name: `a${seed}-${9999 - unique}` });
    } else if (move === 'reply') {
      await user.open('/replies/new');
      await user.fill({ Body: `r${seed}x${unique}` });
      await user.doubleClick('Create reply');
      await user.reload();
      const { records } = await desk.json('GET', `/replies?term=r${seed}x${unique}`);
      assert.equal(records.length, 1);
      await editor.open();
    } else {
      const hadConflict = await editor.save(move === 'save' ? user.press : user.doubleClick);
      tally.saves += 1;
      tally.conflicts += hadConflict;
      // Back to a page that answered a POST is the browser's own question, and not the form.
      if (hadConflict) await editor.open();
      else editor.isAway = true;
    }
  }

  for (let count = 0; count < STEPS; count += 1) {
    const [editor, move, label] = [
      pick(editors),
      pick(MOVES),
      pick([...FAVOURITES, ...ticket.labels]),
    ];
    done.push(`${editor.user.setup.title}: changes ${label}, then: ${move}`);
    await step(editor, move, label, String(2000 + count)).catch((cause) => {
      throw new Error(`With the seed ${seed}, after:\n${done.slice(-15).join('\n')}`, { cause });
    });
  }
  if (!process.env.FORMS_SEED)
    for (const [kind, count] of Object.entries(tally)) assert.ok(count > 0, `It had no ${kind}`);
}
