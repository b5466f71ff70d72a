/** @jsxRuntime automatic @jsxImportSource preact */
export default ({ children }) => <main>Own layout {children}</main>;
