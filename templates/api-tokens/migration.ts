import { migration } from '#railsish';

export default migration({
  async up(schema) {
    await schema.createTable('api_tokens', (t) => {
      t.references('user', 'users', { required: true, onDelete: 'cascade' });
      t.string('name', { required: true, limit: 80 });
      t.string('digest', { required: true, unique: true });
      t.string('password_digest', { required: true });
      t.datetime('expires_at');
      t.datetime('last_used_at');
      t.timestamps();
    });
  },

  async down(schema) {
    await schema.dropTable('api_tokens');
  },
});
