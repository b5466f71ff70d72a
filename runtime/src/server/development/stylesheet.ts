/** A file of its own for the browser, since the Content-Security-Policy allows no inline style. */
export const STYLESHEET = `
:root {
  color-scheme: light dark;
  --page: #f6f7f9; --surface: #fff; --line: #dde1e8; --text: #1a1f2b; --muted: #586174;
  --accent: #4338ca; --bad: #b42318; --bad-wash: #fdeeec;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #0f121a; --surface: #181c27; --line: #2f3648; --text: #e8eaf0; --muted: #a2aabb;
    --accent: #a5b0ff; --bad: #ffa79e; --bad-wash: #3d1c1b;
  }
}
* { box-sizing: border-box; }
body {
  max-width: 70rem; margin: 0 auto; padding: 2rem 1rem; background: var(--page); color: var(--text);
  font: 1rem / 1.5 system-ui, sans-serif; overflow-wrap: anywhere;
}
h1 { margin: 0.25rem 0 0.75rem; font-size: 1.5rem; line-height: 1.3; white-space: pre-wrap; }
h2 { margin: 2rem 0 0.5rem; font-size: 1.125rem; white-space: pre-wrap; }
h1.long { font-size: 1.125rem; }
a { color: var(--accent); }
code, pre, .code { font: 0.8125rem / 1.6 ui-monospace, Menlo, Consolas, monospace; }
pre { margin: 0; white-space: pre-wrap; }
footer { margin-top: 3rem; }
footer, dt, time, small, .muted { color: var(--muted); font-weight: normal; }
summary { margin: 0.5rem 0; color: var(--muted); cursor: pointer; }
.kind { margin: 0; color: var(--bad); font-weight: 600; }
.box { margin: 0.5rem 0; padding: 0.75rem 1rem; list-style: none; }
.box, iframe { border: 1px solid var(--line); border-radius: 0.5rem; background: var(--surface); }
.rows { padding: 0; overflow: hidden; }
.rows > * { padding: 0.5rem 1rem; }
.rows > * + * { border-top: 1px solid var(--line); }
.failed { background: var(--bad-wash); }
.failed strong { color: var(--bad); }
.source > pre { padding: 0.5rem 0; tab-size: 2; }
.source .line { display: grid; grid-template-columns: 3.5rem 1fr; padding-right: 1rem; }
.source .line::before { content: attr(data-number); padding-right: 1rem; color: var(--muted); text-align: right; }
.source mark { color: inherit; font-weight: 600; box-shadow: inset 3px 0 var(--bad); background: var(--bad-wash); }
dl > div, .sql > li { display: grid; grid-template-columns: 11rem 1fr; gap: 0 1rem; align-items: baseline; }
.sql > li { grid-template-columns: 5rem 1fr; }
dd { margin: 0; }
.mails a { font-weight: 600; }
.mails small { display: block; }
iframe { width: 100%; height: 55vh; background: #fff; color-scheme: light; }
@media (max-width: 40rem) {
  body { padding-top: 1rem; }
  .source .line { grid-template-columns: 2.75rem 1fr; padding-right: 0.5rem; }
  dl > div, .sql > li { grid-template-columns: 1fr; }
}
`;
