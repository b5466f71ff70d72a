export default function ActivationHtml({ login, url }: { login: string; url: string }) {
  return (
    <html lang="en">
      <body>
        <p>Hello {login},</p>
        <p>
          <a href={url}>Activate your account</a>, if it was you who signed up.
        </p>
      </body>
    </html>
  );
}
