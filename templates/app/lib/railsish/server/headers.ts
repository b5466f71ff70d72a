import { IncomingMessage, type OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import helmet from 'helmet';
import { environment } from '../settings.ts';

/** Helmet's headers. They are the same for every answer, so it is asked for them once. */
export function securityHeaders(): OutgoingHttpHeaders {
  const response = new ServerResponse(new IncomingMessage(new Socket()));
  const setHeaders = helmet({
    contentSecurityPolicy: {
      directives: { fontSrc: ["'self'"], styleSrc: ["'self'"], upgradeInsecureRequests: null },
    },
    strictTransportSecurity: environment() === 'production' && { includeSubDomains: false },
    // These four speak only to browsers and plug-ins that are gone, or ask for what is the default.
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
