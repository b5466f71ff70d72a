/** A file in an email. */
export interface Attachment {
  name: string;
  /** In bytes. */
  size: number;
  /** Without it, the type follows from the name. */
  contentType?: string;
  base64: string;
}

/**
 * A rendered email. It contains only plain data, so a queue can store it as JSON.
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
  /** The addresses that get a copy. */
  cc?: string[];
  /** The addresses that get a copy without appearing in the email. */
  bcc?: string[];
  /** The addresses that replies go to. */
  replyTo?: string[];
  /** The subject line. */
  subject: string;
  /** The plain-text body. */
  text: string;
  /** The HTML body. */
  html: string;
  /** The files, each with its `name`, its `size` and its bytes in `base64`. */
  attachments?: Attachment[];
  /** Set if some recipients already have the email. It then goes only to these others, with the same headers. */
  resend?: { recipients: string[]; messageId: string };
}
