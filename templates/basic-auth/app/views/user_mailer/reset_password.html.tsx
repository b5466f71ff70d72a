export default function ResetPasswordHtml({ login, url }: { login: string; url: string }) {
  return (
    <html lang="en">
      <body>
        <p>Hello {login},</p>
        <p>
          <a href={url}>Choose a new password</a>. The link works once, and expires soon.
        </p>
        <p>If you did not ask for this, you need do nothing.</p>
      </body>
    </html>
  );
}
