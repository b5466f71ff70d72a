import type { Faker } from '@faker-js/faker';

export const DAY = 24 * 60 * 60 * 1000;
const HALF_HOUR = 30 * 60 * 1000;

/** What one record is about. Its fields draw on this, so that a name fits its email, and an end follows its start. */
export class Subject {
  readonly faker: Faker;
  /** The model's name in snake case. */
  readonly noun: string;
  /** Both in milliseconds. */
  readonly createdAt: number;
  readonly today: number;
  readonly #facts = new Map<string, string>();
  #period: { start: number; end: number } | undefined;

  constructor(faker: Faker, noun: string, createdAt: number, today: number) {
    this.faker = faker;
    this.noun = noun;
    this.createdAt = createdAt;
    this.today = today;
  }

  /** Makes a value at its first use, and gives the same one from then on. */
  fact(name: string, make: () => string): string {
    const value = this.#facts.get(name) ?? make();
    this.#facts.set(name, value);
    return value;
  }

  /** After this, `fact` makes new values. */
  forget(): void {
    this.#facts.clear();
    this.#period = undefined;
  }

  get firstName(): string {
    return this.fact('first name', () => this.faker.person.firstName());
  }

  get lastName(): string {
    return this.fact('last name', () => this.faker.person.lastName());
  }

  /** It starts in the daytime within two months of the record's creation, and ends on a later day. */
  get period(): { start: number; end: number } {
    if (this.#period) return this.#period;
    const midnight = Math.floor(this.createdAt / DAY) * DAY;
    const start = midnight + this.between(1, 60) * DAY + this.between(16, 32) * HALF_HOUR;
    this.#period = {
      start,
      end: start + this.between(1, 7) * DAY + this.between(1, 6) * HALF_HOUR,
    };
    return this.#period;
  }

  /** A whole number. Both ends are included. */
  between(min: number, max: number): number {
    return this.faker.number.int({ min, max: Math.max(min, max) });
  }

  /** True in this share of the calls. */
  chance(share: number): boolean {
    return this.faker.datatype.boolean(share);
  }
}

/** Matches a snake-case name that has one of these as a whole word. */
export function having(words: string): RegExp {
  return new RegExp(`(^|_)(${words})(_|\\d*$)`);
}

/** Matches a snake-case name whose last word is one of these. */
export function endingIn(words: string): RegExp {
  return new RegExp(`(^|_)(${words})_?\\d*$`);
}

/** The value of the first rule that matches the name. */
export function ruleFor<T>(rules: readonly [RegExp, T][], name: string): T | undefined {
  return rules.find(([pattern]) => pattern.test(name))?.[1];
}
