// This runs in the browser, on every page whose layout has <Assets name="application" />.
// It can import npm packages and other files in app/assets, but no server code.
