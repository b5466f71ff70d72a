// Helpers for the app's tests, imported as '#railsish/testing'.
import './kernel/single_copy.ts';

export { sentMail } from './mail/delivery.ts';
export { assertIncludes } from './testing/assertions.ts';
export { Browser } from './testing/browser.ts';
export { fixtures } from './testing/fixtures.ts';
export { useApp } from './testing/setup.ts';
