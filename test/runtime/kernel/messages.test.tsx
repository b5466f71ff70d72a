/** @jsxRuntime automatic @jsxImportSource preact */
import assert from 'node:assert/strict';
import { renderToString } from 'preact-render-to-string';
import {
  currentLocale,
  enumeration,
  fieldLabel,
  formatList,
  model,
  modelWords,
  t,
  textDirection,
  valueLabel,
  withLocale,
} from '#railsish';
import { translateLabel } from '#railsish/extend';
import { speak } from '../../support/languages.ts';
import '../../support/runtime.ts';

const FILES = '{count, plural, one {# file} other {# files}}';
const html = (children) => renderToString(<p>{children}</p>);

describe('messages', () => {
  speak({
    en: { messages: { greeting: 'Hello {name}' } },
    pl: {
      messages: { [FILES]: '{count, plural, one {# plik} few {# pliki} other {# plików}}' },
    },
    fr: {
      messages: {
        'Open {name}': "Ouvrir l'{name} et '{name}'",
        'Hi {name}': '<b>Salut</b> {name}',
        'Bye {name}': 'Adieu {nom}',
        'See <link>{name}</link>.': '<i>Voir</i> <link>{name}</link> !',
        'A <link>b</link> c': '</link>a <link>b c',
      },
    },
  });

  it('follows the plural rules of each language, and those of English when it falls back', () => {
    const forms = (code, counts) =>
      withLocale(code, () => counts.map((count) => t(FILES, { count })));
    assert.deepEqual(forms('pl', [1, 2, 5, 22]), ['1 plik', '2 pliki', '5 plików', '22 pliki']);
    // In French, 0 would be singular.
    assert.deepEqual(forms('fr', [0, 1]), ['0 files', '1 file']);
  });

  it('falls back to the text that en.json gives a key', () => {
    assert.equal(
      withLocale('fr', () => t('greeting', { name: 'Ann' })),
      'Hello Ann',
    );
  });

  it('keeps a placeholder that follows an apostrophe', () => {
    assert.equal(
      withLocale('fr', () => t('Open {name}', { name: 'x' })),
      "Ouvrir l'x et 'x'",
    );
  });

  it('falls back to English when a translation needs a value that it is not given', () => {
    assert.equal(
      withLocale('fr', () => t('Bye {name}', { name: 'Ann' })),
      'Bye Ann',
    );
  });

  it('treats markup in a translation, and syntax in a value, as text', () => {
    const name = "{x} <link>'#</link>";
    assert.equal(
      withLocale('fr', () => t('Hi {name}', { name })),
      `<b>Salut</b> ${name}`,
    );
    const link = (text) => <a href="/">{text}</a>;
    assert.equal(
      html(withLocale('fr', () => t.rich('See <link>{name}</link>.', { name, link }))),
      `<p>&lt;i>Voir&lt;/i> <a href="/">{x} &lt;link>'#&lt;/link></a> !</p>`,
    );
  });

  it('loses no word when tags are in the wrong order', () => {
    const link = (text) => <a href="/">{text}</a>;
    const children = withLocale('fr', () => t.rich('A <link>b</link> c', { link }));
    assert.equal(html(children), '<p>a <a href="/">b c</a></p>');
  });

  it('does not round a number', () => {
    const text = t('{n, number}', { n: '12345678901234567890.12345678' });
    assert.equal(text, '12,345,678,901,234,567,890.12345678');
  });

  it('never parses a label that has no translation', () => {
    for (const label of ["it''s {broken", 'constructor', '__proto__'])
      assert.equal(
        withLocale('fr', () => translateLabel(label)),
        label,
      );
  });

  it('uses the default for a language that the app does not have', () => {
    assert.equal(withLocale('zz', currentLocale), 'en');
  });

  it('joins lists, and knows the direction of a language', () => {
    assert.equal(
      withLocale('fr', () => formatList(['a', 'b', 'c'], 'or')),
      'a, b ou c',
    );
    assert.deepEqual(
      ['ar', 'he', 'fa', 'az-Arab', 'az', 'de', 'xx'].map((code) => textDirection(code)),
      ['rtl', 'rtl', 'rtl', 'rtl', 'ltr', 'ltr', 'ltr'],
    );
  });
});

describe('the names of models', () => {
  class DueBill extends model('due_bills', { status: enumeration(['open', 'in_review']) }) {}
  class LateBill extends DueBill {}
  const DueBillNames = { fields: { status: 'Stand' }, values: { status: { open: 'Offen' } } };
  speak({
    de: { models: { DueBill: { name: 'Rechnung', gender: 'feminine', ...DueBillNames } } },
    es: { models: { DueBill: { name: 'Factura de Correos', plural: 'IVA pendientes' } } },
  });

  it('come from the file, also for a subclass, and otherwise from the code', () => {
    withLocale('de', () => {
      assert.deepEqual(modelWords(DueBill), {
        Model: 'Rechnung',
        model: 'Rechnung',
        Models: 'Due bills',
        models: 'Due bills',
        gender: 'feminine',
      });
      assert.equal(fieldLabel(LateBill, 'status'), 'Stand');
      assert.equal(valueLabel(LateBill, 'status', 'open'), 'Offen');
      assert.equal(valueLabel(LateBill, 'status', 'in_review'), 'In review');
    });
    assert.equal(modelWords(DueBill).model, 'due bill');
  });

  it('lose only their first capital inside a sentence', () => {
    const { model, models } = withLocale('es', () => modelWords(DueBill));
    assert.deepEqual([model, models], ['factura de Correos', 'IVA pendientes']);
  });
});
