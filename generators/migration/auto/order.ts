import { type Column, columnName } from '../../web/schema/columns.ts';
import { inverse, type Step } from '../../web/schema/steps.ts';

type TableStep = Extract<Step, { columns: Column[] }>;

function ofKind(differences: readonly Step[], kind: TableStep['kind']): TableStep[] {
  return differences.flatMap((step) => (step.kind === kind && 'columns' in step ? step : []));
}

/** Each table after those that it refers to. In a circle, a reference is added once both tables are there. */
function creations(tables: readonly TableStep[]): Step[] {
  const waiting = [...tables];
  const [first, last]: [Step[], Step[]] = [[], []];
  const lacksTarget =
    (step: TableStep) =>
    (column: Column): boolean =>
      waiting.some(({ table }) => table === column.table && table !== step.table);
  for (let [step] = waiting; step; [step] = waiting) {
    const next = waiting.find((each) => !each.columns.some(lacksTarget(each))) ?? step;
    const { table } = next;
    const late = next.columns.filter(lacksTarget(next));
    const lateIndexes = next.indexes.filter(({ columns }) =>
      late.some((column) => columns.includes(columnName(column))),
    );
    first.push({
      kind: 'createTable',
      table,
      id: next.id,
      columns: next.columns.filter((column) => !late.includes(column)),
      indexes: next.indexes.filter((index) => !lateIndexes.includes(index)),
    });
    if (late.length > 0)
      last.push({ kind: 'addColumns', table, columns: late, indexes: lateIndexes });
    waiting.splice(waiting.indexOf(next), 1);
  }
  return [...first, ...last];
}

/** One step for each table. */
function merged(steps: readonly TableStep[]): Step[] {
  const byTable = new Map<string, TableStep>();
  for (const step of steps) {
    const { columns = [], indexes = [] } = byTable.get(step.table) ?? {};
    const fresh = step.indexes.filter(
      (index) => !indexes.some((other) => other.columns.join() === index.columns.join()),
    );
    byTable.set(step.table, {
      ...step,
      columns: [...columns, ...step.columns],
      indexes: [...indexes, ...fresh],
    });
  }
  return [...byTable.values()];
}

/** An order in which each step finds what it needs, on the way up and on the way down. */
export function inOrder(differences: readonly Step[]): Step[] {
  const plain = (kind: Step['kind']): Step[] => differences.filter((step) => step.kind === kind);
  return [
    ...plain('removeIndex'),
    ...creations(ofKind(differences, 'createTable')),
    ...merged(ofKind(differences, 'addColumns')),
    ...plain('changeColumn'),
    ...plain('addIndex'),
    ...plain('setOneOf'),
    ...merged(ofKind(differences, 'removeColumns')),
    ...creations(ofKind(differences, 'dropTable')).reverse().map(inverse),
  ];
}
