export default function EmailChangedHtml({ login }: { login: string }) {
  return (
    <html lang="en">
      <body>
        <p>Hello {login},</p>
        <p>Your account has a new email, and no longer uses this address.</p>
        <p>If you did not ask for this, tell the people who run the site.</p>
      </body>
    </html>
  );
}
