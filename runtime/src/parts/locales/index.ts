// The app's languages, from the files in config/locales. Imported as '#railsish/locales'.
export { configureLocales } from './configuration.ts';
