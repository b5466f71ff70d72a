import assert from 'node:assert/strict';
import { startPostgresql } from '../support/postgresql.ts';
import { newApp } from '../support/project.ts';
import { report, sideBySide, timed } from './measure.ts';

const EACH = 2500;

const MODELS = [
  'Customer first_name! last_name! email:string!:uniq phone',
  'Product name:string! price:decimal{8.2}! status:enum:draft:live',
  'Order customer:references! placed_at:datetime paid:boolean',
  'LineItem order:references! product:references! quantity:integer!',
];

/** What a developer would write in its place: Faker and `create`, in one transaction. */
const BY_HAND = `import { faker } from '@faker-js/faker/locale/en';
import { Customer } from '#app/models/customer.ts';
import { LineItem } from '#app/models/line_item.ts';
import { Order } from '#app/models/order.ts';
import { Product } from '#app/models/product.ts';
import { transaction } from '#railsish';

async function times(make) {
  const records = [];
  for (let index = 0; index < ${EACH}; index += 1) records.push(await make(index));
  return records;
}

export default () => transaction(async () => {
  const pick = (list) => faker.helpers.arrayElement(list);
  const customers = await times((index) => Customer.create({
    first_name: faker.person.firstName(), last_name: faker.person.lastName(),
    email: index + faker.internet.exampleEmail(), phone: faker.phone.number(),
  }));
  const products = await times(() => Product.create({
    name: faker.commerce.productName(), price: faker.commerce.price(), status: pick(['draft', 'live']),
  }));
  const orders = await times(() => Order.create({
    customer: pick(customers), placed_at: faker.date.past(), paid: faker.datatype.boolean(),
  }));
  await times(() => LineItem.create({
    order: pick(orders), product: pick(products), quantity: faker.number.int({ min: 1, max: 10 }),
  }));
  console.log('Added ${4 * EACH} records.');
});
`;

export default async function benchSampleData() {
  const app = await newApp(
    ...MODELS.map((words) => `model ${words}`),
    'sample-data --skip-install',
  );
  app.linkPackages().write('lib/tasks/by_hand.js', BY_HAND);
  const postgresql = await startPostgresql();
  try {
    const databases = { SQLite: {}, PostgreSQL: { DATABASE_URL: postgresql.url('shop') } };
    for (const [name, env] of Object.entries(databases)) {
      const filling = (script, word) => () => {
        app.script('db:reset', [], env);
        return timed(() => assert.match(app.script(script, [word], env), /Added 10000 records/));
      };
      const contenders = {
        'db:sample': filling('db:sample', String(EACH)),
        'a loop with Faker and create()': filling('task', 'by_hand'),
      };
      report(
        `10,000 records of four related models in ${name}, with the start of the command`,
        'ms',
        await sideBySide(contenders, Number(process.env.BENCH_ROUNDS ?? 5)),
      );
    }
  } finally {
    postgresql.stop();
  }
}
