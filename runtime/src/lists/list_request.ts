import type { Controller } from '../http/controller.ts';
import { HttpError } from '../http/http_error.ts';
import { afterFilters, type InnerRequest, innerController } from '../http/inner_request.ts';
import type { Mount } from '../http/mounts.ts';
import { scopeOf } from '../http/request_scope.ts';
import { RecordNotFound } from '../kernel/not_found.ts';
import { afresh } from '../kernel/scope.ts';
import { SecurityViolation } from '../model/access/field_checks.ts';
import { tenantParameters } from '../model/access/tenants.ts';

/**
 * Runs `act` as if the visitor of `outer` had asked for a scaffold's list, after that list's own filters.
 * Gives undefined if the visitor is refused.
 */
export async function asListRequest<T>(
  outer: Controller,
  mount: Mount,
  address: Pick<InnerRequest, 'url' | 'params' | 'query'>,
  act: (controller: Controller) => Promise<T>,
): Promise<T | undefined> {
  const suffix = mount.resource?.suffix;
  const controller = innerController(outer, {
    controller: mount.controller,
    action: suffix ? `list${suffix}` : 'index',
    method: 'GET',
    route: mount.path,
    accept: 'text/html',
    ...address,
    params: { ...tenantParameters(), ...address.params },
  });
  try {
    const { result } = await afresh(scopeOf(controller), () =>
      afterFilters(controller, outer, () => act(controller)),
    );
    return result;
  } catch (error) {
    if (error instanceof SecurityViolation || error instanceof RecordNotFound) return undefined;
    if (error instanceof HttpError && error.status < 500) return undefined;
    throw error;
  }
}
