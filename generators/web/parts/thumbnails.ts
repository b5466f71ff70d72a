import type { Manifest } from '../../core/actions/manifest.ts';
import type { Attribute } from '../fields/attributes.ts';

/** Adds the package that makes thumbnails, if one of these fields has them. */
export function bringThumbnails(m: Manifest, attributes: readonly Attribute[]): void {
  if (attributes.some(({ type }) => type === 'attachments')) m.packages({ sharp: '^0.35.6' });
}
