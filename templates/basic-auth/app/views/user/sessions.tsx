import type { UserToken } from '#app/models/user_token.ts';
import { Form, Moment } from '#railsish';

// The first match counts, because most browsers also name the ones that they descend from.
const BROWSERS = {
  Edge: /Edg/,
  Opera: /OPR\//,
  Firefox: /Firefox|FxiOS/,
  Chrome: /Chrom|CriOS/,
  Safari: /Safari/,
};
const SYSTEMS = {
  iOS: /iPhone|iPad/,
  Android: /Android/,
  Windows: /Windows/,
  macOS: /Macintosh/,
  ChromeOS: /CrOS/,
  Linux: /Linux/,
};

function deviceName(agent: string | null): string {
  if (!agent) return 'Unknown browser';
  const [browser, system] = [BROWSERS, SYSTEMS].map(
    (known) => Object.entries(known).find(([, pattern]) => pattern.test(agent))?.[0],
  );
  return browser && system ? `${browser} on ${system}` : (browser ?? agent.slice(0, 60));
}

interface Props {
  sessions: UserToken[];
  current: UserToken | undefined;
}

function Session({ session, isCurrent }: { session: UserToken; isCurrent: boolean }) {
  return (
    <li class="entry">
      <div>
        <strong>{deviceName(session.browser)}</strong> <small>{session.ip}</small>
        <small>
          Logged in: <Moment value={session.created_at} />
        </small>
        {!isCurrent && (
          <small>
            Last used: <Moment value={session.updated_at} />
          </small>
        )}
      </div>
      {isCurrent ? (
        <span class="badge yes">This session</span>
      ) : (
        <Form action={`/user/account/sessions/${session.id}/destroy`}>
          <button type="submit" class="button">
            End session
          </button>
        </Form>
      )}
    </li>
  );
}

export default function Sessions({ sessions, current }: Props) {
  const others = sessions.filter(({ id }) => id !== current?.id);
  return (
    <section>
      <h2>Sessions</h2>
      <ul class="entries card">
        {current && <Session session={current} isCurrent />}
        {others.map((session) => (
          <Session key={session.id} session={session} isCurrent={false} />
        ))}
      </ul>
      {others.length > 0 && (
        <Form action="/user/account/sessions/destroy_others">
          <button type="submit" class="button danger">
            End all other sessions
          </button>
        </Form>
      )}
    </section>
  );
}
