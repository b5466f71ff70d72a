/** @jsxRuntime automatic @jsxImportSource preact */

import type { ComponentChildren, VNode } from 'preact';
import { translate } from '../../extend.ts';
import { type GroupRow, numberText } from './rows.ts';

// Widths are percentages and heights are pixels, so a chart fits any screen and its text keeps its size.
// The content security policy forbids inline styles; the colours come from attributes and the stylesheet.

const MOST_BARS = 20;
const BAR_ROW = 44;
const LONGEST_LABEL = 24;
const [PLOT_TOP, PLOT_HEIGHT, PLOT_BOTTOM] = [22, 200, 44];
/** In percent, so that one day among years can still be seen. */
const THINNEST_COLUMN = 0.15;
const WIDEST_COLUMN = 12;

type Props = { title: string; rows: GroupRow[] };

/** Floats are good enough for drawing. Every number that is written out comes from the exact value. */
function sizeOf({ sum, count }: GroupRow): number {
  const size = Number(sum ?? count);
  return Number.isFinite(size) ? size : 0;
}

function amountOf({ sum, count }: GroupRow): string {
  return numberText(sum ?? count);
}

function captionOf(row: GroupRow): string {
  return translate('{label}: {value}', { label: row.label, value: amountOf(row) });
}

function percent(value: number): string {
  return `${Number(value.toFixed(3))}%`;
}

/** Maps a size to a share from 0 to 1 of an axis that includes zero. */
function axisFor(rows: GroupRow[]): (size: number) => number {
  const low = rows.reduce((least, row) => Math.min(least, sizeOf(row)), 0);
  const high = rows.reduce((most, row) => Math.max(most, sizeOf(row)), 0);
  return (size) => (size - low) / (high - low || 1);
}

function shortened(label: string): string {
  const characters = [...label];
  return characters.length > LONGEST_LABEL
    ? `${characters.slice(0, LONGEST_LABEL - 1).join('')}…`
    : label;
}

function Figure(props: {
  title: string;
  note: string | false;
  height: number;
  children: ComponentChildren;
}): VNode {
  const { title, note, height, children } = props;
  return (
    <figure class="chart card">
      <svg
        role="img"
        aria-label={translate('Bar chart: {title}. The table below has the numbers.', { title })}
        width="100%"
        height={height}
        fill="currentColor"
        font-size="13"
      >
        {children}
      </svg>
      {note && <figcaption class="hint">{note}</figcaption>}
    </figure>
  );
}

function Bars({ title, rows }: Props): VNode {
  const isCut = rows.length > MOST_BARS;
  const shown = isCut
    ? rows.toSorted((a, b) => Math.abs(sizeOf(b)) - Math.abs(sizeOf(a))).slice(0, MOST_BARS)
    : rows;
  const share = axisFor(shown);
  return (
    <Figure
      title={title}
      note={
        isCut &&
        translate('The chart shows the {shown} largest of {count, number} groups.', {
          shown: MOST_BARS,
          count: rows.length,
        })
      }
      height={shown.length * BAR_ROW - 6}
    >
      {shown.map((row, index) => {
        const [zero, end, top] = [share(0), share(sizeOf(row)), index * BAR_ROW];
        return (
          <g key={row.key}>
            <title>{captionOf(row)}</title>
            <text y={top + 13}>{shortened(row.label)}</text>
            <text x="100%" y={top + 13} text-anchor="end">
              {amountOf(row)}
            </text>
            <rect
              class={sizeOf(row) < 0 ? 'negative' : undefined}
              x={percent(100 * Math.min(zero, end))}
              y={top + 20}
              width={percent(100 * Math.abs(end - zero))}
              height="14"
              rx="3"
            />
          </g>
        );
      })}
    </Figure>
  );
}

/** Periods stand side by side, and one without records leaves a gap. */
function Columns({ title, rows: all }: Props): VNode {
  const rows = all.filter(({ span }) => span);
  const placeOf = (row: GroupRow | undefined): number => row?.span?.place ?? 0;
  const [first, last] = [rows[0], rows.at(-1)];
  const slot = 100 / (placeOf(last) - placeOf(first) + 1);
  const width = Math.min(WIDEST_COLUMN, Math.max(THINNEST_COLUMN, slot * 0.8));
  const middleOf = (row: GroupRow): number => (placeOf(row) - placeOf(first) + 0.5) * slot;
  const share = axisFor(rows);
  const heightAt = (size: number): number => Math.round(PLOT_TOP + PLOT_HEIGHT * (1 - share(size)));
  const bySize = rows.toSorted((a, b) => sizeOf(a) - sizeOf(b));
  const [lowest, highest] = [bySize[0], bySize.at(-1)];
  const hasNegative = !!lowest && sizeOf(lowest) < 0;
  const height = PLOT_TOP + PLOT_HEIGHT + (hasNegative ? PLOT_BOTTOM : PLOT_TOP);
  const rule = (size: number): VNode => (
    <line
      x2="100%"
      y1={heightAt(size)}
      y2={heightAt(size)}
      stroke="currentColor"
      opacity={size ? 0.2 : 0.6}
    />
  );
  const left = all.length - rows.length;
  return (
    <Figure
      title={title}
      note={left > 0 && translate('The chart leaves out the records that have no date.')}
      height={height}
    >
      {highest && sizeOf(highest) > 0 && (
        <>
          <text y={PLOT_TOP - 7}>{amountOf(highest)}</text>
          {rule(sizeOf(highest))}
        </>
      )}
      {hasNegative && (
        <>
          <text y={PLOT_TOP + PLOT_HEIGHT + 16}>{amountOf(lowest)}</text>
          {rule(sizeOf(lowest))}
        </>
      )}
      {rows.map((row) => (
        <rect
          key={row.key}
          class={sizeOf(row) < 0 ? 'negative' : undefined}
          x={percent(middleOf(row) - width / 2)}
          y={Math.min(heightAt(0), heightAt(sizeOf(row)))}
          width={percent(width)}
          height={Math.abs(heightAt(0) - heightAt(sizeOf(row)))}
        >
          <title>{captionOf(row)}</title>
        </rect>
      ))}
      {rule(0)}
      <text y={height - 4}>{first?.label}</text>
      <text x="100%" y={height - 4} text-anchor="end">
        {last?.label}
      </text>
    </Figure>
  );
}

/** A few periods are drawn as bars too, where each has room for its label. */
export function Chart(props: Props): VNode {
  return props.rows.filter(({ span }) => span).length > 3 ? Columns(props) : Bars(props);
}
