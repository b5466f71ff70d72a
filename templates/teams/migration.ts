import { migration } from '#railsish';

const ROLES = ['viewer', 'member', 'admin', 'owner'];

export default migration({
  async up(schema) {
    await schema.createTable('teams', (t) => {
      t.string('name', { required: true, limit: 80 });
      t.timestamps();
    });
    await schema.createTable('memberships', (t) => {
      // By the database, so that the last owner can go together with the team.
      t.references('team', 'teams', { required: true, index: false, onDelete: 'cascade' });
      t.references('user', 'users', { required: true });
      t.string('role', { required: true, among: ROLES });
      t.timestamps();
    });
    await schema.addIndex('memberships', ['team_id', 'user_id'], { unique: true });
    await schema.createTable('invitations', (t) => {
      t.references('team', 'teams', { required: true, onDelete: 'cascade' });
      t.string('email', { required: true });
      t.string('role', { required: true, among: ROLES });
      t.references('inviter', 'memberships', {
        required: true,
        onDelete: 'cascade',
        within: 'team_id',
      });
      t.datetime('expires_at', { required: true });
      t.string('digest', { required: true, unique: true });
      t.timestamps();
    });
  },

  async down(schema) {
    await schema.dropTable('invitations');
    await schema.dropTable('memberships');
    await schema.dropTable('teams');
  },
});
