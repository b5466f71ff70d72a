/**
 * A rendered email. It contains only strings, so a queue can store it as JSON.
 *
 * @example
 * ```ts
 * function summary(message: MailMessage): string {
 *   return `"${message.subject}" to ${message.to}`;
 * }
 * ```
 */
export interface Message {
  /** The sender. */
  from: string;
  /** The recipient's address. */
  to: string;
  /** The subject line. */
  subject: string;
  /** The plain-text body. */
  text: string;
  /** The HTML body. */
  html: string;
}
