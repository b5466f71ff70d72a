import { PageHeader } from '#railsish';

export default function RecoveryCodesView({ codes }: { codes: string[] }) {
  const file = `data:text/plain,${encodeURIComponent(`${codes.join('\n')}\n`)}`;
  return (
    <div class="narrow">
      <PageHeader title="Recovery codes" />
      <p>
        Save these now, somewhere other than your phone. They will not be shown again. If you lose
        the phone, each of them logs you in once.
      </p>
      <ul class="codes card">
        {codes.map((code) => (
          <li key={code}>
            <code>{code}</code>
          </li>
        ))}
      </ul>
      <div class="actions">
        <a class="button" href={file} download="recovery-codes.txt">
          Download
        </a>
        <a class="button primary" href="/user/account">
          I have saved them
        </a>
      </div>
    </div>
  );
}
