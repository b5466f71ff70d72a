import assert from 'node:assert/strict';
import { db } from '#railsish';
import { sharedColumnsOf } from '../../../../runtime/src/database/schema/shared_keys.ts';
import { step, useTables } from '../../../support/runtime.ts';

const insert = (table, row) => db().insertInto(table).values(row).execute();
const rowsOf = (table) => db().selectFrom(table).selectAll().orderBy('id').execute();
const keysOf = async (table) => Object.fromEntries(await sharedColumnsOf(table));

describe('a reference with the option within', () => {
  useTables();
  const createNotes = async (options) => {
    await step(async (schema) => {
      await schema.createTable('folders', (t) => t.integer('team_id'));
      await schema.createTable('notes', (t) => {
        t.references('folder', 'folders', options);
        t.references('parent', 'notes', { within: 'team_id' });
        t.integer('team_id');
        t.string('title');
      });
    });
    await insert('folders', [{ team_id: 1 }, { team_id: 2 }]);
    await insert('notes', { team_id: 1, folder_id: 1 });
  };

  it('has to agree with its row, also within one table', async () => {
    await createNotes({ within: 'team_id' });

    await assert.rejects(insert('notes', { team_id: 1, folder_id: 2 }), /foreign key/i);
    await assert.rejects(insert('notes', { team_id: 2, parent_id: 1 }), /foreign key/i);
    await insert('notes', { team_id: 1, parent_id: 1 });
  });

  it('leaves onDelete as it is, and never clears the shared column', async () => {
    await createNotes({ within: 'team_id', onDelete: 'set null' });
    await db().deleteFrom('folders').where('id', '=', 1).execute();
    assert.deepEqual(
      (await rowsOf('notes')).map((row) => [row.folder_id, row.team_id]),
      [[null, 1]],
    );

    await step((schema) =>
      schema.changeColumn('notes', (t) =>
        t.references('folder', 'folders', { within: 'team_id', onDelete: 'cascade' }),
      ),
    );
    await insert('notes', { team_id: 2, folder_id: 2 });
    await db().deleteFrom('folders').execute();
    assert.equal((await rowsOf('notes')).length, 1);
  });

  it('outlives renames and changes of other columns, and goes with either of its own', async () => {
    await createNotes({ within: 'team_id' });
    await step(async (schema) => {
      await schema.renameColumn('notes', 'folder_id', 'box_id');
      await schema.renameTable('folders', 'boxes');
      await schema.renameTable('notes', 'memos');
      await schema.changeColumn('memos', (t) => t.text('title'));
      await schema.changeColumn('memos', (t) => t.integer('team_id', { required: true }));
    });
    assert.deepEqual(await keysOf('memos'), { box_id: 'team_id', parent_id: 'team_id' });
    await assert.rejects(insert('memos', { team_id: 1, box_id: 2 }), /foreign key/i);

    await step((schema) => schema.removeColumns('memos', 'box_id'));
    assert.deepEqual(await keysOf('memos'), { parent_id: 'team_id' });
    await step((schema) => schema.removeColumns('memos', 'team_id'));
    assert.deepEqual(await keysOf('memos'), {});
    assert.equal((await rowsOf('memos')).length, 1);
  });

  it('is added and taken away by changeColumn, which names a row that does not agree', async () => {
    await createNotes({});
    const change = (options) =>
      step((schema) =>
        schema.changeColumn('notes', (t) => t.references('folder', 'folders', options)),
      );
    await change({ within: 'team_id' });
    assert.equal((await keysOf('notes')).folder_id, 'team_id');

    await change({});
    await insert('notes', { team_id: 1, folder_id: 2 });
    await assert.rejects(change({ within: 'team_id' }), /row 2 refers to a row of folders/);
  });
});
