import { migration } from '#railsish';

export default migration({
  async up(schema) {
    await schema.createTable('user_identities', (t) => {
      t.references('user', 'users', { required: true, onDelete: 'cascade' });
      t.string('provider', { required: true });
      t.string('issuer', { required: true });
      t.string('subject', { required: true });
      t.string('email');
      t.boolean('has_unproven_email');
      t.timestamps();
    });
    await schema.addIndex('user_identities', ['issuer', 'subject'], { unique: true });
  },

  async down(schema) {
    await schema.dropTable('user_identities');
  },
});
