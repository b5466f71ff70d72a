import { IncomingMessage, type OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import type { FastifyReply } from 'fastify';
import helmet from 'helmet';
import { environment, settings } from '../kernel/settings.ts';

const SELF = "'self'";
const NONE = "'none'";

const OWN_POLICY: Record<string, readonly string[]> = {
  defaultSrc: [SELF],
  baseUri: [SELF],
  fontSrc: [SELF],
  formAction: [SELF],
  frameAncestors: [SELF],
  imgSrc: [SELF, 'data:'],
  objectSrc: [NONE],
  scriptSrc: [SELF],
  scriptSrcAttr: [NONE],
  styleSrc: [SELF],
};

/** The app's own sources, and those that config/application.ts adds. */
function policy(): Record<string, readonly string[]> {
  const directives = { ...OWN_POLICY };
  for (const [name, added = []] of Object.entries(settings.contentSecurityPolicy ?? {})) {
    const own = (OWN_POLICY[name] ?? [SELF]).filter((source) => source !== NONE);
    if (added.length > 0) directives[name] = [...new Set([...own, ...added])];
  }
  return directives;
}

/** Helmet's headers. They are the same for every answer, so it is asked for them once. */
export function securityHeaders(): OutgoingHttpHeaders {
  const response = new ServerResponse(new IncomingMessage(new Socket()));
  const setHeaders = helmet({
    contentSecurityPolicy: {
      useDefaults: false,
      directives: policy(),
    },
    strictTransportSecurity: environment() === 'production' && { includeSubDomains: false },
    // These four headers affect only obsolete browsers and plug-ins, or restate the default.
    xDownloadOptions: false,
    xPermittedCrossDomainPolicies: false,
    xXssProtection: false,
    originAgentCluster: false,
    // No path or query ever leaves in a Referer. "no-referrer" would also blank the Origin of our own forms.
    referrerPolicy: { policy: 'strict-origin' },
  });
  setHeaders(response.req, response, (error) => {
    if (error) throw error;
  });
  return { ...response.getHeaders() };
}

/** Adds a name to the Vary header. It keeps those that a plugin or the action has listed, such as CORS's Origin. */
export function varyBy(reply: FastifyReply, name: string): void {
  const listed = reply.getHeader('vary')?.toString();
  const covers = (each: string): boolean => ['*', name.toLowerCase()].includes(each.trim());
  if (!listed) reply.header('vary', name);
  else if (!listed.toLowerCase().split(',').some(covers))
    reply.header('vary', `${listed}, ${name}`);
}
