import { currentTeam } from '#app/models/team.ts';
import { NavLink } from '#railsish';

/** It consists of plain links. Only the URL says which team a page is in, so each tab can have its own. */
export default function TeamSwitcher() {
  const team = currentTeam.get();
  if (!team) return <NavLink href="/teams">Teams</NavLink>;
  return (
    <details class="switcher">
      <summary class="button">{team.name}</summary>
      <div class="card">
        <a href={`/teams/${team.id}`}>Overview</a>
        <a href={`/teams/${team.id}/memberships`}>Members</a>
        <hr />
        {team.alternatives.map((other) => (
          <a key={other.id} href={`/teams/${other.id}`}>
            Switch to {other.name}
          </a>
        ))}
        <a href="/teams">All your teams</a>
      </div>
    </details>
  );
}
