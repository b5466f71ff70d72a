import type { VNode } from 'preact';
import { scriptCommand } from '../../../kernel/scripts.ts';
import type { Excerpt } from './frames.ts';
import type { Failure, Report } from './report.ts';

/** A longer message is set in smaller type. */
const LONGEST_HEADLINE = 160;

function Source({ path, line, lines }: Excerpt): VNode {
  return (
    <figure class="box rows source">
      <figcaption class="code">
        {`${path}:${line}`.split(/(?<=\/)/).flatMap((part) => [part, <wbr key={part} />])}
      </figcaption>
      <pre>
        {lines.map(({ number, text }) => {
          const Line = number === line ? 'mark' : 'span';
          return (
            <Line key={number} class="line" data-number={number}>
              {text}
            </Line>
          );
        })}
      </pre>
    </figure>
  );
}

function Frames({ frames }: Pick<Failure, 'frames'>): VNode {
  return (
    <ol class="box code">
      {frames.map(({ name, place, isOwn }) => (
        <li key={place} class={isOwn ? undefined : 'muted'}>
          {place} <span class="muted">{name && `in ${name}`}</span>
        </li>
      ))}
    </ol>
  );
}

function Stack({ source, frames }: Failure): VNode {
  const own = frames.filter(({ isOwn }) => isOwn);
  return (
    <>
      {source && <Source {...source} />}
      {own.length > 1 && <Frames frames={own} />}
      {frames.length > 0 && (
        <details>
          <summary>The whole stack trace</summary>
          <Frames frames={frames} />
        </details>
      )}
    </>
  );
}

function Request({ request, route, action, parameters, parametersLeftOut }: Report): VNode {
  const facts = Object.entries({ Path: request, Route: route, Action: action });
  return (
    <>
      <h2>Request</h2>
      <dl class="box rows">
        {facts
          .filter(([, value]) => value)
          .map(([name, value]) => (
            <div key={name}>
              <dt>{name}</dt>
              <dd class="code">{value}</dd>
            </div>
          ))}
      </dl>
      <h2>Parameters</h2>
      {parameters.length === 0 ? (
        <p class="muted">The request has none.</p>
      ) : (
        <dl class="box rows">
          {parameters.map(({ name, value, origin }) => (
            <div key={`${origin} ${name}`}>
              <dt>
                <code>{name}</code> <small>({origin})</small>
              </dt>
              <dd class="code">{value}</dd>
            </div>
          ))}
        </dl>
      )}
      {parametersLeftOut > 0 && <p class="muted">{parametersLeftOut} more are not shown.</p>}
    </>
  );
}

function Sql({ summary, lines }: Report['sql']): VNode {
  return (
    <>
      <h2>SQL {lines.length > 0 && <small>{summary}</small>}</h2>
      {lines.length === 0 ? (
        <p class="muted">The request ran none.</p>
      ) : (
        <ol class="box rows sql code">
          {lines.map(({ time, text, hasFailed }) => (
            <li key={text} class={hasFailed ? 'failed' : undefined}>
              <span class="muted">{time}</span>
              <span>
                {hasFailed && <strong>Failed: </strong>}
                {text}
              </span>
            </li>
          ))}
        </ol>
      )}
    </>
  );
}

export function ErrorView({ report, advice }: { report: Report; advice?: string }): VNode {
  const { failure, causes, actionSource } = report;
  return (
    <>
      <p class="kind">500 · {failure.kind}</p>
      <h1 class={failure.message.length > LONGEST_HEADLINE ? 'long' : undefined}>
        {failure.message || 'The error has no message'}
      </h1>
      {advice && <p class="box">{advice}</p>}
      {actionSource && (
        <>
          <p class="muted">None of the app's code is in the stack trace. The action is here:</p>
          <Source {...actionSource} />
        </>
      )}
      <Stack {...failure} />
      {causes.map((cause) => (
        <section key={cause}>
          <h2>{`Caused by ${cause.kind}: ${cause.message}`}</h2>
          <Stack {...cause} />
        </section>
      ))}
      <Request {...report} />
      <Sql {...report.sql} />
    </>
  );
}

export function PendingMigrationsView({ names }: { names: readonly string[] }): VNode {
  return (
    <>
      <p class="kind">503 · The database is behind</p>
      <h1>
        {names.length === 1 ? 'A migration is pending' : `${names.length} migrations are pending`}
      </h1>
      <ul class="box rows code">
        {names.map((name) => (
          <li key={name}>{name}</li>
        ))}
      </ul>
      <p>Run this in the app's folder, and then reload the page. The server can keep running.</p>
      <pre class="box">{scriptCommand('db:migrate')}</pre>
    </>
  );
}
