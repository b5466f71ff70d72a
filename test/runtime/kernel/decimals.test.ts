import assert from 'node:assert/strict';
import fc from 'fast-check';
import { decimal, exact, sumOf } from '#railsish';

describe('exact decimals', () => {
  it('add, subtract and multiply without losing a digit', () => {
    assert.equal(String(exact('0.1').plus('0.2')), '0.3');
    assert.equal(exact('19.90').times(3).minus(exact('+.70')).round(2), '59.00');
    assert.equal(String(exact('9007199254740993.01').times(10n)), '90071992547409930.1');
    assert.deepEqual(
      ['9', '10.0', '11'].map((each) => exact('10').compare(each)),
      [1, 0, -1],
    );
  });

  it('add up rows, and skip only null', () => {
    const lines = [
      { price: '19.90', quantity: 3 },
      { price: '0.10', quantity: 1 },
    ];
    assert.equal(sumOf(lines, (line) => exact(line.price).times(line.quantity)).round(2), '59.80');
    assert.equal(sumOf(['1.5', null], (each) => each).round(2), '1.50');
    assert.equal(sumOf([], (each) => each).round(2), '0.00');
    assert.throws(() => sumOf(lines, (line) => line.prize), /undefined is not a decimal/);
  });

  it('round half up, or as they are told', () => {
    const values = ['1.005', '-1.005', '1.015', '1.001', '-1.001'];
    const expected = {
      'half-up': '1.01 -1.01 1.02 1.00 -1.00',
      'half-even': '1.00 -1.00 1.02 1.00 -1.00',
      up: '1.01 -1.01 1.02 1.01 -1.01',
      down: '1.00 -1.00 1.01 1.00 -1.00',
      ceiling: '1.01 -1.00 1.02 1.01 -1.00',
      floor: '1.00 -1.01 1.01 1.00 -1.01',
    };
    assert.equal(values.map((each) => exact(each).round(2)).join(' '), expected['half-up']);
    for (const [mode, text] of Object.entries(expected)) {
      assert.equal(values.map((each) => exact(each).round(2, mode)).join(' '), text);
      const quotients = values.map((each) => exact(each).times(-7).dividedBy(-7, 2, mode));
      assert.equal(quotients.join(' '), text);
    }
  });

  it('round a quotient once', () => {
    assert.equal(exact(`0.014${'9'.repeat(30)}`).dividedBy(3, 2), '0.00');
    assert.equal(exact(2).dividedBy(3, 2), '0.67');
    assert.throws(() => exact(1).dividedBy('0.00', 2), /divided by zero/);
  });

  it('print no exponent and no negative zero', () => {
    assert.equal(JSON.stringify([exact('0.0001').times('0.0001')]), '["0.00000001"]');
    assert.equal(`${exact('1e21')}`, `1${'0'.repeat(21)}`);
    assert.equal(exact('-0.001').round(2), '0.00');
    assert.equal(exact('-1').dividedBy(1000, 2), '0.00');
    assert.equal(String(exact('-5').times(0)), '0');
  });

  it('give what a decimal field would store', () => {
    const field = decimal({ precision: 60, scale: 2 });
    const amount = fc
      .tuple(fc.bigInt(-(10n ** 12n), 10n ** 12n), fc.nat(14))
      .map(([n, e]) => `${n}e-${e}`);
    fc.assert(
      fc.property(amount, amount, (one, other) => {
        const product = exact(one).times(other);
        for (const text of [product.round(2), product.dividedBy(7, 2, 'floor')])
          assert.equal(field.cast(text).value, text);
        assert.equal(decimal().cast(String(product)).value, String(product));
      }),
      { seed: 1, numRuns: 500 },
    );
  });

  it('refuse floats, operators and what is no number', () => {
    for (const float of [0.1, 2 ** 53, Number.NaN])
      assert.throws(() => exact(1).times(float), /is a float/);
    for (const bad of ['', '1,5', ' 1', '1e9999', null, {}])
      assert.throws(() => exact(bad), /is not a decimal/);
    for (const use of [(x) => x + 1, (x) => x > 1, Number])
      assert.throws(() => use(exact(1)), /operators/);
    for (const places of [undefined, -1, 1.5, 101])
      assert.throws(() => exact(1).round(places), /decimal places/);
    assert.throws(() => exact(1).round(2, 'constructor'), /not one of: half-up/);
  });
});
