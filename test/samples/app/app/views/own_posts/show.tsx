/** @jsxRuntime automatic @jsxImportSource preact */
export default ({ record }) => <p>Own view of {record.title}</p>;
