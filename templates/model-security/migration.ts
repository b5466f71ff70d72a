import { migration } from '#railsish';

export default migration({
  async up(schema) {
    await schema.addColumns('users', (t) => {
      t.boolean('admin');
      // The accounts that are there stay active. The model's own default, for new ones, is false.
      t.boolean('activated', { default: true });
      t.boolean('awaits_activation');
    });
    await schema.createTable('user_settings', (t) => {
      t.boolean('mail_confirmation');
      t.string('sender');
      t.boolean('had_first_user');
      t.timestamps();
    });

    const anyUser = await schema.db.selectFrom('users').select('id').limit(1).executeTakeFirst();
    const now = new Date();
    await schema.db
      .insertInto('user_settings')
      .values({
        mail_confirmation: true,
        had_first_user: anyUser !== undefined,
        created_at: now,
        updated_at: now,
      })
      .execute();
  },

  async down(schema) {
    await schema.dropTable('user_settings');
    await schema.removeColumns('users', 'admin', 'activated', 'awaits_activation');
  },
});
