import type { FastifyInstance } from 'fastify';

/** The one place where pages and hooks for development are added. No other environment loads this folder. */
export function addDevelopmentTools(_server: FastifyInstance): void {}
