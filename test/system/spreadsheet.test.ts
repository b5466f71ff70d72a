import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parse } from 'csv-parse/sync';
import { run } from '../support/installation.ts';
import { importInto, Order, problemsOf, setTimeZone, useOffice, visit } from '../support/office.ts';
import { temporaryFolder } from '../support/project.ts';

const USERS = {
  English: {
    locale: 'en_US.UTF-8',
    language: 1033,
    separator: ',',
    dates: 'mdy',
    numbers: 'point',
  },
  German: { locale: 'de_DE.UTF-8', language: 1031, separator: ';', dates: 'dmy', numbers: 'comma' },
};

/** Opens a file in LibreOffice Calc and saves it as it is shown, as that user would. */
function openAndSave(content, { locale, language, separator }) {
  const folder = temporaryFolder();
  fs.writeFileSync(join(folder, 'orders.csv'), content);
  run(
    'soffice',
    [
      `-env:UserInstallation=${pathToFileURL(join(folder, 'profile'))}`,
      '--headless',
      `--infilter=CSV:44,34,76,1,,${language},false,true`,
      '--convert-to',
      `csv:Text - txt - csv (StarCalc):${separator.charCodeAt(0)},34,76,1,,${language},false,true,true`,
      '--outdir',
      'saved',
      'orders.csv',
    ],
    { cwd: folder, env: { ...process.env, LC_ALL: locale, LANG: locale } },
  );
  return fs.readFileSync(join(folder, 'saved/orders.csv'), 'utf8');
}

/** Values that no spreadsheet should have trouble with. */
const PLAIN = [
  { note: 'Café, “quoted” and 5" wide' },
  { note: 'two\nlines' },
  { note: ' spaces ' },
  { note: '=1+1' },
  { note: '+4930123' },
  { note: '1234' },
  { count: 1234567, urgent: true, status: 'in_review' },
  { count: -3, urgent: false, client_id: 2, watcher_ids: [1, 2] },
  { due: '2026-03-04', opens: '09:30:45' },
  { extra: { a: [1, '007'] } },
];

const RISKY = [
  ...`4006381333931 01234 00 1.234 1,234 1.10 1,50 .5 1e5 12E3 12345678901234567 123456789012345678901234
    50% $5 5€ (5) 5- 1-2 1/2 3/4/26 1.2.3 04.03.2026 2026-03-04 2026-03-04T09:30:00 12:30 9:05:07 1:2 25:00
    true FALSE wahr SEPT2 MAR1 Mar-26 1.5 12.50 192.168.100.200`
    .split(/\s+/)
    .concat('1 1/2', '4 March 2026', '4. März 2026', 'Mar 4', '1:30 pm', '1 000', ' 007 ', 'a\tb')
    .map((note) => ({ note })),
  ...['1.50', '12.05', '1249.50', '-0.05', '100.00', '999999.99'].map((price) => ({ price })),
  ...[1.234, 1.5, 123.456, Math.PI, 0.1 + 0.2, 1e21, 1e-7, 123456789012.125].map((weight) => ({
    weight,
  })),
  ...[1234567890123, 9007199254740991].map((count) => ({ count })),
  ...[
    '2026-03-04T09:30:45Z',
    '2026-03-04T09:30:45.678Z',
    '2026-10-25T00:30Z',
    '2026-10-25T01:30Z',
  ].map((placed_at) => ({ placed_at })),
  ...[1.1, 1.234, true, '007'].map((extra) => ({ extra })),
];

describe('an export that LibreOffice has opened and saved', () => {
  useOffice();
  const everything = async () =>
    (await Order.preload('watchers').all()).map((order) => order.toJSON());

  for (const [name, user] of Object.entries(USERS))
    it(`changes no value without a warning, for a user who speaks ${name}`, async () => {
      await setTimeZone('Europe/Berlin');
      for (const values of [...PLAIN, ...RISKY]) await Order.create({ title: 'T', ...values });
      const before = await everything();
      const saved = openAndSave((await visit().get('/orders.csv')).body, user);
      const [header, ...rows] = parse(saved, { delimiter: user.separator, raw: true, bom: true });
      assert.equal(rows.length, before.length);

      // One row at a time, since a refusal of one would protect all the others.
      const refused = [];
      for (const choices of [{}, { dates: user.dates, numbers: user.numbers }]) {
        for (const [index, { raw }] of rows.entries()) {
          const page = await importInto(visit(), header.raw + raw, choices);
          if (index < PLAIN.length) assert.deepEqual(problemsOf(page), [], raw);
          if (page.status !== 200) assert.equal(page.status, 422);
          refused.push(...problemsOf(page));
        }
      }
      assert.deepEqual(await everything(), before);
      assert.match(refused.join('\n'), /was “01234”, and the spreadsheet seems to have cut/);

      const edited = header.raw + rows[0].raw.replace('T', 'Edited');
      assert.equal((await importInto(visit(), edited)).json.changed, 1);
      assert.match(
        problemsOf(await importInto(visit(), edited.replace('Edited', 'Again'))).join(),
        /out of date/,
      );
    });
});
