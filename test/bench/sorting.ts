import { join } from 'node:path';
import { sql } from 'kysely';
import { belongsTo, db, model, string } from '#railsish';
import { connect } from '../../runtime/src/database/connect.ts';
import { dialect, disconnect } from '../../runtime/src/database/connection.ts';
import { Schema } from '../../runtime/src/database/schema/schema.ts';
import { temporaryFolder } from '../support/project.ts';
import { onBothDatabases, rowsSql } from './accounts.ts';
import { report, sideBySide, timed } from './measure.ts';

const ROWS = 100_000;
const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 7);

class Customer extends model('customers', { name: string() }) {}
class Order extends model('orders', { customer: belongsTo(() => Customer) }) {}

/** A name of about 17 characters, in an order that is not that of the ids. */
const nameSql = (first, last) => `${first} || ((i * 7919) % ${ROWS}) || ${last}`;
const NAMES = {
  'ASCII names': nameSql("'Miller '", "' Anne'"),
  'one name in ten with accents': nameSql(
    "case i % 10 when 0 then 'Müller ' else 'Miller ' end",
    "' Anne'",
  ),
  'all names with accents': nameSql("'Müller '", "' Zoë'"),
  'Cyrillic names': nameSql("'Иванова '", "' Анна'"),
};

async function fill(name) {
  for (const table of ['orders', 'customers'])
    await sql`drop table if exists ${sql.id(table)}`.execute(db());
  await new Schema().createTable('customers', (t) => {
    t.string('name');
    t.timestamps();
  });
  await new Schema().createTable('orders', (t) => {
    t.references('customer', 'customers');
    t.timestamps();
  });
  const statements = [
    rowsSql('customers', ROWS, { name }),
    rowsSql('orders', ROWS, { customer_id: 'i' }),
    'analyze',
  ];
  for (const statement of statements) await sql.raw(statement).execute(db());
}

/** The same page by a plain sort, which ignores the case of ASCII letters and knows no accents. */
function byCodes(table, value) {
  const order = sql`${dialect().caseless(value)} nulls last`;
  return db().selectFrom(table).selectAll().orderBy(order).orderBy('id').limit(25).execute();
}

async function compare(title, ours, plain) {
  const contenders = { order: () => timed(ours), 'by character codes': () => timed(plain) };
  report(title, 'ms', await sideBySide(contenders, ROUNDS));
}

export default async function benchSorting() {
  await onBothDatabases(async (title, urlOf) => {
    await connect(
      title === 'SQLite'
        ? `sqlite:${join(temporaryFolder(), 'sorting.sqlite3')}`
        : urlOf('postgres'),
    );
    try {
      for (const [kind, name] of Object.entries(NAMES)) {
        await fill(name);
        await compare(
          `The first page of ${ROWS} rows, ${kind}, on ${title}`,
          () => Customer.order('name').limit(25).all(),
          () => byCodes('customers', sql.ref('name')),
        );
        if (!kind.startsWith('one')) continue;
        await compare(
          `The same by a reference, on ${title}`,
          () => Order.order('customer').limit(25).all(),
          () => byCodes('orders', sql`(select name from customers where id = customer_id)`),
        );
      }
    } finally {
      await disconnect();
    }
  });
}
