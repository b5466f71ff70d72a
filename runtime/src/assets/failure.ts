// What development sends in place of an asset when the build has failed. The page then shows the report at its top.

const ID = 'asset-build-error';

function cssString(text: string): string {
  return `"${text.replace(/["\\\p{Cc}]/gu, (char) => `\\${char.charCodeAt(0).toString(16)} `)}"`;
}

/** It styles the script's report, and shows the report itself on a page that runs no script. */
export function failureStylesheet(report: string): string {
  return `#${ID}, html:not(:has(#${ID}))::before {
  display: block;
  margin: 0 0 1rem;
  padding: 1.5rem;
  border-left: 4px solid #b42318;
  background: #fdeeec;
  color: #1a1f2b;
  font: 0.875rem / 1.5 ui-monospace, "DejaVu Sans Mono", monospace;
  overflow-wrap: anywhere;
  white-space: pre-wrap;
}
html:not(:has(#${ID}))::before {
  content: ${cssString(report)};
}
`;
}

export function failureScript(report: string): string {
  const properties = JSON.stringify({ id: ID, role: 'alert', textContent: report });
  return `document.getElementById('${ID}')?.remove();
document.body.prepend(Object.assign(document.createElement('pre'), ${properties}));
`;
}
