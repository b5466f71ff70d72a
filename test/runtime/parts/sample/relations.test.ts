import assert from 'node:assert/strict';
import {
  asUser,
  belongsTo,
  boolean,
  db,
  integer,
  Mailer,
  manyToMany,
  model,
  secret,
  string,
  unrestricted,
  ValidationError,
  virtual,
} from '#railsish';
import { sentMail } from '#railsish/testing';
import { backgroundDone } from '../../../../runtime/src/kernel/background.ts';
import { parts } from '../../../../runtime/src/kernel/lifecycle.ts';
import { useAppModels } from '../../../support/app-models.ts';
import { useTables } from '../../../support/runtime.ts';
import { rowsOf, useSample } from '../../../support/sample.ts';

const required = true;

function columns(strings, integers = '') {
  return (t) => {
    for (const name of strings.split(' ').filter(Boolean)) t.string(name);
    for (const name of integers.split(' ').filter(Boolean)) t.integer(name);
  };
}

class User extends model('users', {
  login: string({ required, unique: true }),
  password: virtual(string({ minLength: 8 })),
  password_confirmation: virtual(string()),
  password_hash: secret(string()),
  admin: boolean(),
  activated: boolean(),
}) {
  static {
    this.validate((user) => {
      if (user.password !== user.password_confirmation) user.errors.add('password', 'differs');
    });
    this.beforeCreate((user) => Object.assign(user, { password_hash: `hash of ${user.password}` }));
  }
}

class UserToken extends model('user_tokens', {
  user: belongsTo(() => User, { required }),
  digest: string({ required }),
}) {}

class Profile extends model('profiles', {
  user: belongsTo(() => User, { required, unique: true }),
}) {}

class Follow extends model('follows', {
  follower: belongsTo(() => User, { required }),
  followed: belongsTo(() => User, { required }),
}) {
  static {
    this.uniqueTogether('follower', 'followed');
    this.validate((follow) => {
      if (follow.follower_id === follow.followed_id) follow.errors.add('base', 'Not yourself');
    });
  }
}

class Tag extends model('tags', {
  name: string({ required, unique: true }),
  parent: belongsTo(() => Tag),
}) {}

class Project extends model('projects', {
  user: belongsTo(() => User, { required }),
  next_task: belongsTo(() => Task),
  tags: manyToMany(() => Tag, { through: 'projects_tags', keys: ['project_id', 'tag_id'] }),
}) {
  static {
    this.assignCurrentUser('user');
    this.letSee((user) => ({ user_id: user.id }));
  }
}

class Task extends model('tasks', {
  title: string({ required }),
  user: belongsTo(() => User, { required }),
  project: belongsTo(() => Project, { required }),
}) {
  static {
    this.assignCurrentUser('user');
    this.letSee((user) => ({ user_id: user.id }));
  }
}

const TABLES = {
  users(t) {
    columns('login password_hash')(t);
    t.boolean('admin');
    t.boolean('activated');
  },
  user_tokens: columns('digest', 'user_id'),
  profiles: columns('', 'user_id'),
  follows: columns('', 'follower_id followed_id'),
  tags: columns('name', 'parent_id'),
  projects: columns('', 'user_id next_task_id'),
  tasks: columns('title', 'user_id project_id'),
  things: columns('name code', 'amount other_id'),
};

async function createJoinTables() {
  for (const own of ['project', 'thing'])
    await db()
      .schema.createTable(`${own}s_tags`)
      .addColumn(`${own}_id`, 'integer')
      .addColumn('tag_id', 'integer')
      .execute();
}

describe('sample records that refer to each other', () => {
  useTables(TABLES);
  beforeEach(createJoinTables);
  useAppModels({ Follow, Profile, Project, Tag, Task, User, UserToken });
  const newSample = useSample();

  it('have users who can log in, one of them the administrator, and no tokens', async () => {
    const { login } = await newSample().fill();
    const users = await unrestricted(async () =>
      (await User.order('id').all()).map((each) => [
        each.admin,
        each.activated,
        each.password_hash,
      ]),
    );

    assert.deepEqual(login, { name: 'demo', password: 'sample-password', isAdministrator: true });
    assert.deepEqual(
      users,
      Array.from({ length: 10 }, (_, index) => [index === 0, true, 'hash of sample-password']),
    );
    assert.equal(await UserToken.count(), 0);
  });

  it("give the demo user records, and keep each user's private records together", async () => {
    await newSample().fill();
    const demo = await User.findBy({ login: 'demo' });

    for (const Model of [Project, Task]) assert.ok((await asUser(demo, () => Model.count())) >= 10);
    await unrestricted(async () => {
      for (const task of await Task.preload('project').all()) {
        assert.equal(task.user_id, task.project.user_id);
        assert.ok(task.created_at >= task.project.created_at);
      }
      const closed = (await Project.preload('next_task').all()).filter((each) => each.next_task);
      assert.ok(closed.length > 10, 'the cycle is closed afterwards');
      for (const project of closed) assert.equal(project.next_task.user_id, project.user_id);
    });
  });

  it('form trees, and have links', async () => {
    await newSample().fill();
    const tags = await rowsOf('tags');
    const projects = await unrestricted(() => Project.preload('tags').all());

    assert.ok(tags.some(({ parent_id }) => parent_id === null));
    assert.ok(tags.filter(({ parent_id }) => parent_id).length > 10);
    assert.ok(tags.every(({ id, parent_id }) => parent_id < id));
    assert.deepEqual([...new Set(projects.map((each) => each.tags.length))].sort(), [0, 1, 2, 3]);
  });

  it('stop where a unique reference runs out, and say so', async () => {
    const { notes } = await newSample().fill({ count: 120 });

    assert.equal(await Profile.count(), 10);
    assert.equal(await Follow.count(), 90);
    assert.match(
      notes.join('\n'),
      /Profile has fewer records, because no unused value of user is left/,
    );
  });

  it('are topped up by a later run, which changes no record that is there', async () => {
    await unrestricted(() => User.create({ login: 'ann' }));
    const sample = newSample();
    await sample.fill({ count: 5 });
    const before = await rowsOf('tasks');

    assert.ok((await sample.fill({ count: 5 })).models.every(({ added }) => added === 0));
    const { login } = await sample.fill({ count: 40 });
    assert.equal(login.name, 'demo');
    assert.deepEqual((await rowsOf('tasks')).slice(0, 5), before);
    assert.deepEqual([await Tag.count(), await Profile.count()], [40, 10]);
  });

  describe('from the builders', () => {
    it('get new parents of one owner, and nothing optional', async () => {
      const task = await newSample().create(Task, { title: 'Mine' });

      assert.equal(task.title, 'Mine');
      assert.equal(task.user_id, task.project.user_id);
      assert.deepEqual([await User.count(), await Tag.count()], [1, 0]);
    });

    it('belong to the user who is given, or who is acting', async () => {
      const sample = newSample();
      const user = await sample.create(User, { password: 'my own password' });

      assert.equal((await sample.create(Task, { user })).project.user_id, user.id);
      assert.equal((await asUser(user, () => sample.create(Task))).user_id, user.id);
      assert.equal((await rowsOf('users'))[0].password_hash, 'hash of my own password');
      assert.equal(await User.count(), 1);
    });

    it('are unsaved from build, and invalid only in what the test gave', async () => {
      const sample = newSample();
      const task = await sample.build(Task, { title: '' });

      assert.ok(task.isNew && task.errors.isEmpty);
      await unrestricted(() => task.isValid());
      assert.deepEqual(task.errors.toJSON(), { title: ["can't be blank"] });
      await assert.rejects(sample.create(Task, { title: '' }), ValidationError);
    });

    it('differ within a test, and start again for the next', async () => {
      const sample = newSample();
      const [first, second] = [await sample.build(Tag), await sample.build(Tag)];
      await parts.get('sample-data').beforeTest();

      assert.notEqual(first.name, second.name);
      assert.equal((await sample.build(Tag)).name, first.name);
    });
  });
});

describe("sample records and the app's own code", () => {
  useTables(TABLES);
  beforeEach(createJoinTables);
  let check = () => {};
  let afterCreate = () => {};
  class Thing extends model('things', {
    name: string({ required }),
    code: string(),
    amount: integer({ required }),
    tags: manyToMany(() => Tag, { through: 'things_tags', keys: ['thing_id', 'tag_id'] }),
  }) {
    static {
      this.validate((thing) => check(thing));
      this.afterCreate((thing) => afterCreate(thing));
    }
  }
  useAppModels({ Thing });
  beforeEach(() => {
    [check, afterCreate] = [() => {}, () => {}];
  });
  const newSample = useSample();

  it('pass validations that some values meet', async () => {
    check = ({ amount, tags, errors }) => {
      if (amount % 3 !== 0) errors.add('amount', 'must be a multiple of 3');
      if (tags.length === 0) errors.add('tags', 'must have one');
    };
    await newSample().fill();
    const things = await Thing.preload('tags').all();

    assert.equal(
      things.filter(({ amount, tags }) => amount % 3 === 0 && tags.length > 0).length,
      30,
    );
    assert.equal((await newSample().create(Thing)).tags.length, 1);
  });

  it('leave an optional field empty if no value is valid, and say so', async () => {
    check = ({ code, errors }) => code && errors.add('code', 'is unknown');
    const { notes } = await newSample().fill();

    assert.equal(await Thing.where({ code: null }).count(), 30);
    assert.match(notes[0], /Thing\.code was left empty.*sample\.override\(Thing, \{ code:/);
  });

  it('fail with the model, the field and the override to write, which then works', async () => {
    check = ({ name, errors }) =>
      name.startsWith('ACME') || errors.add('name', 'must start with ACME');
    const sample = newSample();

    for (const making of [() => sample.fill(), () => sample.build(Thing)])
      await assert.rejects(
        making,
        /Thing\.name must start with ACME\n.*\n\n {2}sample\.override\(Thing, \{ name: \(\) => /,
      );
    assert.equal(await Tag.count(), 0);
    sample.override(Thing, { name: 'ACME' });
    await sample.fill();
    assert.equal(await Thing.count(), 30);
  });

  it('name the model whose callback throws', async () => {
    afterCreate = () => assert.fail('no such price');

    await assert.rejects(newSample().fill(), /Making a Thing failed: no such price/);
    assert.equal(await Tag.count(), 0);
  });

  it('send no mail, though a save does again afterwards', async () => {
    class Notices extends Mailer {
      created = () =>
        this.mail({
          to: 'a@example.com',
          subject: 'New',
          html: () => null,
          text: () => '',
          props: {},
        });
    }
    afterCreate = async () => {
      await new Notices().created().deliver();
      new Notices().created().deliverLater();
    };
    sentMail.length = 0;
    await newSample().fill({ count: 2 });
    await backgroundDone();
    assert.equal(sentMail.length, 0);

    await Thing.create({ name: 'Real', amount: 1 });
    await backgroundDone();
    assert.equal(sentMail.splice(0).length, 2);
  });
});

describe('a model that requires a record of its own kind', () => {
  useTables(TABLES);
  class Ring extends model('things', { other: belongsTo(() => Ring, { required }) }) {}
  useAppModels({ Ring });
  const newSample = useSample();

  it('is named, with the ways out', async () => {
    await assert.rejects(newSample().fill(), /Ring\.other is required.*sample\.count\(Ring, 0\)/s);
    await assert.rejects(newSample().create(Ring), /Ring\.other is required/);
  });
});
