import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';
import { eventually } from './server.ts';

/** A real SMTP server on this machine, which keeps what it is sent. */
export async function startSmtp(options = {}, port = 0) {
  const inbox = [];
  const server = new SMTPServer({
    disabledCommands: ['STARTTLS', 'AUTH'],
    disableReverseLookup: true,
    onData: (stream, { envelope }, done) => {
      const recipients = envelope.rcptTo.map(({ address }) => address);
      simpleParser(stream).then(
        (mail) => inbox.push(Object.assign(mail, { recipients })) && done(),
      );
    },
    ...options,
  });
  await new Promise((resolve) => server.listen(port, '127.0.0.1', resolve));
  return {
    url: `smtp://127.0.0.1:${server.server.address().port}`,
    inbox,
    next: () => eventually(() => inbox.shift()),
    stop: () => new Promise((resolve) => server.close(resolve)),
  };
}

/** The text of the next mail that a development server saves. */
export async function savedText(app) {
  const name = await eventually(
    () => app.has('tmp/mail') && app.list('tmp/mail').find((file) => app.read(`tmp/mail/${file}`)),
  );
  const { text } = await simpleParser(app.read(`tmp/mail/${name}`));
  app.remove(`tmp/mail/${name}`);
  return text;
}

/** The link in the next mail that has one. Notices without a link are dropped. */
export async function savedLink(app) {
  return /http\S+/.exec(await savedText(app))?.[0] ?? savedLink(app);
}
