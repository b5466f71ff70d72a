/** Pieces that, repeated, make a careless pattern or a normalization take far longer than reading them. */
export const PIECES = [
  '1',
  '0',
  '1.',
  '1,',
  ' ',
  'a',
  'A',
  '?key',
  '&key',
  '%25',
  '%',
  '\u0301\u0316',
  '\uff9e\u0316',
  '１',
  '"',
  '\\',
  '[',
  '/',
  '\r',
  '\ufdfa',
];

export function repeated(piece, length) {
  return piece.repeat(Math.floor(length / piece.length));
}
