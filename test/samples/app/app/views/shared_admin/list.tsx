/** @jsxRuntime automatic @jsxImportSource preact */
export default ({ scaffold }) => (
  <p>
    Shared list of {scaffold.options.pluralName}, {scaffold.options.perPage} a page
  </p>
);
