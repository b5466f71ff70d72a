import { ApiToken } from '#app/models/api_token.ts';
import { Browser } from '#railsish/testing';
import userFixtures from '#test/fixtures/users.ts';

/** A client that sends a fixture's token: `const client = await withToken('one')`. */
export async function withToken(label: Parameters<typeof userFixtures.find>[0]): Promise<Browser> {
  const client = new Browser();
  client.headers.authorization = `Bearer ${await ApiToken.issue(await userFixtures.find(label), 'Test')}`;
  return client;
}
