/** Quotes a word, if it needs that, so that the user's shell passes it on unchanged. */
export function shellWord(word: string, platform: string = process.platform): string {
  if (platform === 'win32')
    return /^[\w/-][\w:=./-]*$/.test(word) ? word : `"${word.replaceAll('"', '""')}"`;
  return /^[\w./-][\w@+=:,./-]*$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
