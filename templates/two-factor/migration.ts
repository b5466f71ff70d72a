import { migration } from '#railsish';

export default migration({
  async up(schema) {
    await schema.createTable('user_second_factors', (t) => {
      t.references('user', 'users', { required: true, unique: true, onDelete: 'cascade' });
      t.text('encrypted_secret', { required: true });
      t.integer('last_step', { required: true });
      t.timestamps();
    });
    await schema.createTable('user_recovery_codes', (t) => {
      t.references('user', 'users', { required: true, onDelete: 'cascade' });
      t.string('digest', { required: true, unique: true });
      t.timestamps();
    });
  },

  async down(schema) {
    await schema.dropTable('user_recovery_codes');
    await schema.dropTable('user_second_factors');
  },
});
