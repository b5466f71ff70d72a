export default function activationText({ login, url }: { login: string; url: string }): string {
  return `Hello ${login},

If it was you who signed up, activate your account here:

${url}
`;
}
