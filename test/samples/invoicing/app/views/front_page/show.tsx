import { PageHeader, t } from '#railsish';

export default function ShowView() {
  return (
    <>
      <PageHeader title={t('Welcome')} />
      <p class="lead">{t('Write invoices together with your team.')}</p>
      <a class="button primary" href="/teams">
        {t('Open your teams')}
      </a>
    </>
  );
}
