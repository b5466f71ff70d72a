export default function emailChangedText({ login }: { login: string }): string {
  return `Hello ${login},

Your account has a new email, and no longer uses this address.

If you did not ask for this, tell the people who run the site.
`;
}
