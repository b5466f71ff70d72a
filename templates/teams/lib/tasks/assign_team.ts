import { currentTeam, Team } from '#app/models/team.ts';
import { SetupError, unrestricted } from '#railsish';

/** `npm run task assign_team ID` gives that team every record that does not belong to one yet. */
export default async function assignTeam(id = ''): Promise<void> {
  const team = await unrestricted(() => Team.findBy({ id: Number(id) }));
  if (!team)
    throw new SetupError(
      `There is no team with the id "${id}". Create one at /teams/new, and take the id from its address.`,
    );
  const counts = [...(await currentTeam.adoptRows(team))].filter(([, count]) => count > 0);
  for (const [table, count] of counts) console.log(`${table}: ${count} assigned to ${team}`);
  if (counts.length === 0) console.log('Every record belongs to a team already.');
}
