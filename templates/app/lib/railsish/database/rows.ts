export type Row = Record<string, unknown>;
export type Tables = Record<string, Row>;
