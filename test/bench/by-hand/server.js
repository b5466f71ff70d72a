// Fastify with the app's headers and its line in the log.
import cookie from '@fastify/cookie';
import formbody from '@fastify/formbody';
import helmet from '@fastify/helmet';
import Fastify from 'fastify';
import pino from 'pino';

const log = pino({}, pino.destination({ sync: false, minLength: 4096, periodicFlush: 50 }));
export const server = Fastify();
await server.register(cookie).register(formbody).register(helmet, {
  xDownloadOptions: false,
  xPermittedCrossDomainPolicies: false,
  xXssProtection: false,
  originAgentCluster: false,
});
server.addHook('onResponse', (request, reply, done) => {
  const [status, ms] = [reply.statusCode, Math.round(reply.elapsedTime)];
  log.info({ status, ms }, '%s %s %d in %d ms', request.method, request.url, status, ms);
  done();
});
// The runtime's pacing, which routes written by hand would not usually have.
if (process.argv.includes('--in-step')) {
  const waiting = [];
  server.addHook('preHandler', (_request, _reply, done) => {
    if (waiting.push(done) > 1) return;
    setImmediate(() => {
      for (const next of waiting.splice(0)) next();
    });
  });
}
server.get('/up', () => 'OK');
