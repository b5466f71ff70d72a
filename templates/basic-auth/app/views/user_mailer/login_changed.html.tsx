export default function LoginChangedHtml({ login, news }: { login: string; news: string }) {
  return (
    <html lang="en">
      <body>
        <p>Hello {login},</p>
        <p>{news}</p>
        <p>
          If this was not you, reset your password, check the ways to log in on your account page,
          and tell the people who run the site.
        </p>
      </body>
    </html>
  );
}
