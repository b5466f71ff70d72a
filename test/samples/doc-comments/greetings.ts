interface Tone {
  /** Adds an exclamation mark. */
  loud?: boolean;
  /** @internal */
  trace?: boolean;
}

interface GreetingOptions extends Tone {
  /** Who is greeted. */
  name: string;
}

/**
 * Says hello.
 *
 * @example
 * ```ts
 * welcome({ name: user.email });
 * ```
 */
export function greet({ name, loud }: GreetingOptions): string {
  return `Hello, ${name}${loud ? '!' : ''}`;
}

export function silent(): void {}

/**
 * Its example only has a property of the same name.
 *
 * @example
 * ```ts
 * console.log({ unused: true }.unused);
 * ```
 */
export function unused(): void {}

/**
 * Its example has no code fence.
 *
 * @example
 * unfenced();
 */
export function unfenced(): void {}

/**
 * Its example names a field that does not exist.
 *
 * @example
 * ```ts
 * mistyped(post.title);
 * mistyped(post.titel);
 * ```
 */
export function mistyped(_text: string): void {}
