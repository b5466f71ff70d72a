import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { person } from './browsers.ts';
import { newApp } from './project.ts';
import { postJson, startServer } from './server.ts';

export const PASSWORD = 'a long password';

/** Sends requests to the servers in turn, and holds back the answer to each form. */
async function startSlowProxy(servers) {
  let [count, held] = [0, Promise.resolve()];
  const proxy = createServer((incoming, outgoing) => {
    const { method, headers, url } = incoming;
    const forwarded = request(servers[++count % 2].url + url, { method, headers }, (answer) => {
      const pass = () => answer.pipe(outgoing.writeHead(answer.statusCode, answer.rawHeaders));
      if (method === 'POST') setTimeout(() => held.then(pass), 100);
      else pass();
    });
    incoming.pipe(forwarded.on('error', () => outgoing.destroy()));
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  const holding = (work) => {
    const working = work();
    held = working.catch(() => {});
    return working;
  };
  return { proxy, holding };
}

/** A help desk behind a login, on two slow instances. Its replies are ejected. */
export async function startHelpDesk() {
  const app = await newApp(
    'basic-auth',
    'scaffold Tag name:string! --access=login --csv',
    'scaffold Ticket subject:string! cost:integer notes:text status:enum:open:closed urgent:boolean screenshot:attachment tags:many --access=login',
    'scaffold Reply body:text! public:boolean --access=login',
    'eject replies',
    'api',
  );
  app.linkPackages().script('db:migrate');
  const servers = [await startServer(app), await startServer(app)];
  const { proxy, holding } = await startSlowProxy(servers);
  const url = `http://127.0.0.1:${proxy.address().port}`;
  const account = (login) => ({
    login,
    email: `${login}@example.com`,
    password: PASSWORD,
    password_confirmation: PASSWORD,
  });
  const signedUp = await postJson(`${servers[0].url}/user/signup`, account('colleague'));
  const cookie = signedUp.headers.getSetCookie().map((each) => each.split(';')[0]);
  let people = 0;

  return {
    app,
    url,
    /** What a colleague does at another desk. */
    async json(method, path, body) {
      const response = await fetch(servers[0].url + path, {
        method,
        body: body && JSON.stringify(body),
        headers: { cookie: cookie.join('; '), 'content-type': 'application/json' },
      });
      assert.ok(response.ok, `${method} ${path}: ${response.status}`);
      return response.status === 204 ? undefined : response.json();
    },
    /** Signs someone up, with a double click. */
    async newcomer(browser, setup) {
      const user = Object.assign(await person(browser, setup, url, holding), {
        login: `user${++people}`,
      });
      await user.open('/user/signup');
      await user.fill({
        Login: user.login,
        Email: account(user.login).email,
        Password: PASSWORD,
        'Password confirmation': PASSWORD,
      });
      await user.doubleClick('Sign up');
      await user.sees(/You have signed up/);
      return user;
    },
    async stop() {
      proxy.closeAllConnections();
      proxy.close();
      await Promise.all(servers.map((server) => server.stop()));
    },
  };
}
