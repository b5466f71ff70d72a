// The generators have the same file, so that generated code spells labels as the runtime does.

const ACRONYMS = new Map(
  `AI API BIC CDN CEO CPU CRM CSS CSV CVV DNS DOB DOI EAN ERP ETA EUR FAQ FTP GBP GDPR GIF GPS GPU
  GUID HTML HTTP HTTPS IBAN ID IMAP IMEI iOS IP IPv4 IPv6 ISBN ISO ISSN JPEG JPG JSON JWT KPI LDAP
  MFA MMS NFC OAuth OS OTP PDF PNG QR RFID RSS SEO SFTP SKU SLA SMS SMTP SQL SSH SSL SSN SSO SVG TCP
  TLS TTL UDP UI UPC URI URL USB USD UTC UTM UUID UX VAT VIN VIP VPN XML`
    .split(/\s+/)
    .map((acronym) => [acronym.toLowerCase(), acronym]),
);

/** The usual spelling of a lowercase word that is an acronym: "url", "urls" and "url2" give "URL", "URLs" and "URL2". */
function asAcronym(word: string): string | undefined {
  const stem = ACRONYMS.has(word) ? word : word.replace(/(s|\d{1,2})$/, '');
  return ACRONYMS.get(stem)?.concat(word.slice(stem.length));
}

/** Lowercase words as a label: "API key", "Home page URL". */
export function labelOf(words: readonly string[]): string {
  return words
    .map(
      (word, index) =>
        asAcronym(word) ?? (index === 0 ? word.charAt(0).toUpperCase() + word.slice(1) : word),
    )
    .join(' ');
}

/**
 * Converts a label to lower case, for the middle of a sentence. A word with a capital after its
 * first letter, such as an acronym, keeps its case.
 *
 * @example
 * ```ts
 * midSentence('Blog post'); // 'blog post'
 * midSentence('API key'); // 'API key'
 * ```
 */
export function midSentence(label: string): string {
  return label.replace(/[\p{L}\p{M}\p{N}]+/gu, (word) =>
    /.\p{Lu}/u.test(word) ? word : word.toLowerCase(),
  );
}
