export const PREFIX = '/_railsish';
export const STYLESHEET_PATH = `${PREFIX}/development.css`;
