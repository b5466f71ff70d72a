import { migration } from '#railsish';

export default migration({
  async up(schema) {
    await schema.addColumns('user_tokens', (t) => {
      t.string('browser');
      t.string('ip');
    });
    await schema.createTable('user_login_steps', (t) => {
      t.string('digest', { required: true, unique: true });
      t.text('data', { required: true });
      t.datetime('expires_at', { required: true, index: true });
    });
  },

  async down(schema) {
    await schema.dropTable('user_login_steps');
    await schema.removeColumns('user_tokens', 'browser', 'ip');
  },
});
