import { migration } from '#railsish';

export default migration({
  async up(schema) {
    await schema.createTable('user_passkeys', (t) => {
      t.references('user', 'users', { required: true, onDelete: 'cascade' });
      t.string('name', { required: true, limit: 80 });
      t.string('credential', { required: true, unique: true, limit: 1400 });
      t.string('handle', { required: true });
      t.text('public_key', { required: true });
      t.integer('counter', { required: true });
      t.string('transports');
      t.datetime('last_used_at');
      t.timestamps();
    });
  },

  async down(schema) {
    await schema.dropTable('user_passkeys');
  },
});
