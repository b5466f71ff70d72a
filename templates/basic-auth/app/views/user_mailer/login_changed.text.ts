export default function loginChangedText({ login, news }: { login: string; news: string }): string {
  return `Hello ${login},

${news}

If this was not you, reset your password, check the ways to log in on your account page,
and tell the people who run the site.
`;
}
