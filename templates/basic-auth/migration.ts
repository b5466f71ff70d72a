import { migration } from '#railsish';

export default migration({
  async up(schema) {
    await schema.createTable('users', (t) => {
      t.string('login', { required: true, unique: true, limit: 40 });
      t.string('email', { required: true, unique: true });
      t.string('password_hash', { required: true });
      t.timestamps();
    });
    await schema.createTable('user_tokens', (t) => {
      t.references('user', 'users', { required: true, onDelete: 'cascade' });
      t.string('purpose', { required: true });
      t.string('digest', { required: true, unique: true });
      t.datetime('expires_at', { required: true, index: true });
      t.string('browser');
      t.string('ip');
      t.timestamps();
    });
    await schema.createTable('user_login_steps', (t) => {
      t.string('digest', { required: true, unique: true });
      t.text('data', { required: true });
      t.datetime('expires_at', { required: true, index: true });
    });
    await schema.createTable('throttles', (t) => {
      t.string('digest', { required: true, unique: true });
      t.integer('attempts', { required: true });
      t.integer('ends_at', { required: true, index: true });
    });
  },

  async down(schema) {
    await schema.dropTable('throttles');
    await schema.dropTable('user_login_steps');
    await schema.dropTable('user_tokens');
    await schema.dropTable('users');
  },
});
