import type { FastifyReply, FastifyRequest } from 'fastify';
import { sql } from 'kysely';
import { db } from '../database/connection.ts';

/** A database behind a broken network refuses nothing: it only stays silent. */
const PATIENCE_MS = 3000;

function databaseAnswers(): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, PATIENCE_MS, false);
    sql`select 1`
      .execute(db())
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
