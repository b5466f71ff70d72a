import type { Manifest } from '../../core/actions/manifest.ts';
import { Refusal } from '../../core/words/refusal.ts';
import { OneOf } from '../../web/fields/one-of.ts';
import { FIELDS, modelFile } from '../../web/models/models.ts';
import { mentions, renameStrings } from '../../web/models/name-lists.ts';
import type { Subject } from '../plan.ts';

// What becomes of a `belongsToOneOf` when a migration is about one of its members.

export function oneOfNamed({ declared }: Subject, name: string | undefined): OneOf | undefined {
  return OneOf.among(declared).find((each) => each.name === name);
}

/** A member changes or goes only by way of the whole, whose check has to follow. */
export function refuseLoneMember(subject: Subject, name: string): void {
  const oneOf = oneOfNamed(subject, subject.attribute(name)?.oneOf?.name);
  if (oneOf)
    throw new Refusal(
      `${name} is one of the choices for ${oneOf.name}. To change those, list them as they should be: ${subject.commandToChange(oneOf.name)} '${oneOf.word}'`,
    );
}

export function renameMember(m: Manifest, { model }: Subject, from: string, to: string): void {
  const names = new Map([[from, to]]);
  if (model)
    m.rewrite(modelFile(model), FIELDS, ({ code }) =>
      code.includes('belongsToOneOf(') && mentions(code, names)
        ? renameStrings(code, names)
        : undefined,
    );
}
