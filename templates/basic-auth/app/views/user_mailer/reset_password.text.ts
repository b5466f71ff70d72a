export default function resetPasswordText({ login, url }: { login: string; url: string }): string {
  return `Hello ${login},

Choose a new password here. The link works once, and expires soon.

${url}

If you did not ask for this, you need do nothing.
`;
}
