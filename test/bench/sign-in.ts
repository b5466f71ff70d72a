import { newApp } from '../support/project.ts';
import { postJson, startServer } from '../support/server.ts';
import { report, sideBySide, timed } from './measure.ts';

const ACCOUNTS = 15;

export default async function benchSignIn() {
  const app = (await newApp('basic-auth')).linkPackages();
  app.script('db:migrate');
  const server = await startServer(app, { TRUST_PROXY: 'loopback' });
  // Each round has its own account and address, so that no throttle answers in its place.
  const post = (page, n, body) =>
    postJson(`${server.url}/user/${page}`, body, { 'x-forwarded-for': `192.0.2.${n}` });
  try {
    const password = 'a long password';
    for (let n = 0; n <= ACCOUNTS; n += 1) {
      await post('signup', n, {
        login: `known${n}`,
        email: `known${n}@example.com`,
        password,
        password_confirmation: password,
      });
    }
    for (const page of ['login', 'forgot_password']) {
      const ask = (name) => async (n) => {
        // Time for the mail of the round before to be written.
        await new Promise((resolve) => setTimeout(resolve, 50));
        return timed(() =>
          post(page, n, { login: name + n, email: `${name}${n}@example.com`, password: 'wrong' }),
        );
      };
      report(
        `The answer of ${page}`,
        'ms',
        await sideBySide(
          { 'a known account': ask('known'), 'an unknown one': ask('other') },
          ACCOUNTS,
        ),
      );
    }
  } finally {
    await server.stop();
  }
}
