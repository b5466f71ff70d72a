import assert from 'node:assert/strict';
import { Controller, integer, model, routes, scaffold, string, z } from '#railsish';
import { describeApi } from '#railsish/api';
import { fieldType } from '#railsish/extend';
import { useTables } from '../../../support/runtime.ts';

class Api extends Controller {
  static jsonOnly = true;
}

const inCents = {
  storedAs: integer({ max: 100_000 }),
  toDatabase: (amount) => Number(amount.replace('.', '')),
  fromDatabase: (cents) => (cents / 100).toFixed(2),
};
const money = fieldType({ name: 'money', cast: z.string().regex(/^\d+\.\d\d$/), ...inCents });
const rounded = fieldType({
  name: 'rounded',
  cast: z.coerce.number().transform((amount) => amount.toFixed(2)),
  ...inCents,
});
const code = fieldType({
  name: 'code',
  storedAs: string({ maxLength: 4 }),
  cast: z.string().transform((text) => text.toUpperCase()),
});

class Fee extends model('fees', {
  amount: money({ required: true }),
  tip: rounded(),
  code: code(),
}) {}

describe('the OpenAPI description', () => {
  useTables();

  it("has the values of a part's field type, and not those that are stored", async () => {
    const { components, paths } = await describeApi(
      {},
      routes((r) => r.resources('/fees', scaffold(Api, Fee))),
    );
    const amount = { type: 'string', pattern: '^\\d+\\.\\d\\d$' };
    assert.deepEqual(components.schemas.FeeCreate.properties, {
      amount,
      tip: { type: ['string', 'number', 'null'] },
      code: { type: ['string', 'null'], maxLength: 4 },
    });
    assert.deepEqual(components.schemas.Fee.properties.amount, amount);
    const filter = paths['/fees'].get.parameters.find(({ name }) => name === 'filter[amount][to]');
    assert.deepEqual(filter.schema, amount);
  });
});
