import type { FastifyReply, FastifyRequest } from 'fastify';
import { ping } from '../database/connection.ts';

/** A broken network gives no error, only silence, so the check needs a timeout. */
const PATIENCE_MS = 3000;

function databaseAnswers(): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, PATIENCE_MS, false);
    ping()
      .then(
        () => resolve(true),
        () => resolve(false),
      )
      .finally(() => clearTimeout(timer));
  });
}

export async function reportHealth(
  _request: FastifyRequest,
  reply: FastifyReply,
): Promise<FastifyReply> {
  const isUp = await databaseAnswers();
  return reply.code(isUp ? 200 : 503).send(isUp ? 'OK' : 'The database is not answering');
}
