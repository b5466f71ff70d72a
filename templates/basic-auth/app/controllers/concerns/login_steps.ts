import { currentController, db, digest, randomToken, type z } from '#railsish';

/**
 * What the server remembers between two requests of a login, such as whose password was right.
 * The data is in the database, so the visitor can neither read nor change it. A cookie ties it to their browser.
 */
export class LoginStep<Data> {
  readonly #cookie: string;
  readonly #seconds: number;
  readonly #schema: z.ZodType<Data>;

  constructor(name: string, minutes: number, schema: z.ZodType<Data>) {
    this.#cookie = name;
    this.#seconds = minutes * 60;
    this.#schema = schema;
  }

  /** Replaces this browser's earlier step of the same name. Expired steps are cleaned up on the way. */
  async start(data: Data): Promise<void> {
    await db()
      .deleteFrom('user_login_steps')
      .where((where) =>
        where.or([where('expires_at', '<', new Date()), where('digest', '=', this.#digest())]),
      )
      .execute();
    const token = randomToken();
    await db()
      .insertInto('user_login_steps')
      .values({
        digest: this.#digest(token),
        data: JSON.stringify(data),
        expires_at: new Date(Date.now() + this.#seconds * 1000),
      })
      .execute();
    currentController().cookies.set(this.#cookie, token, this.#seconds);
  }

  /** Returns nothing if this browser has no such step, or it has expired. */
  async read(): Promise<Data | undefined> {
    if (!currentController().cookies.get(this.#cookie)) return undefined;
    const row = await db()
      .selectFrom('user_login_steps')
      .select('data')
      .where('digest', '=', this.#digest())
      .where('expires_at', '>', new Date())
      .executeTakeFirst();
    return row && this.#schema.safeParse(JSON.parse(String(row.data))).data;
  }

  /** Reads the step and ends it. Of several requests that do so at once, only one gets the data. */
  async take(): Promise<Data | undefined> {
    const data = await this.read();
    if (data === undefined) return undefined;
    const result = await db()
      .deleteFrom('user_login_steps')
      .where('digest', '=', this.#digest())
      .executeTakeFirst();
    currentController().cookies.delete(this.#cookie);
    return result.numDeletedRows > 0 ? data : undefined;
  }

  /** The name is part of it, so that the cookie of one step cannot stand in for another's. */
  #digest(token = currentController().cookies.get(this.#cookie)): string {
    return digest(`${this.#cookie} ${token}`);
  }
}
