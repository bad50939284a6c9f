import type { Palette } from '../cli/output/style.js'
import type { Actions } from './keys.js'
import { fit, plain } from './text.js'
import type { Size } from './view.js'

export interface Column<Row> {
  title: string
  /** Columns without one share what is left. */
  width?: number
  align?: 'right'
  /** The narrowest screen that has room for it. */
  from?: number
  cell(row: Row, width: number): string
}

export interface Table<Row> {
  columns: readonly Column<Row>[]
  /** A line that stands for a row in place of its cells. */
  across?(row: Row): string | undefined
  hasCursor?: boolean
}

const GAP = '  '

/** A table with a cursor, which stays on its row while rows come and go. Only the rows in sight are formatted. */
export class List<Row> {
  #rows: readonly Row[] = []
  readonly #keyOf: (row: Row) => unknown
  #index = 0
  #top = 0
  #height = 1

  constructor(keyOf: (row: Row) => unknown = (row) => row) {
    this.#keyOf = keyOf
  }

  get rows(): readonly Row[] {
    return this.#rows
  }

  set rows(rows: readonly Row[]) {
    if (rows === this.#rows) return
    const { selected } = this
    const key = selected === undefined ? undefined : this.#keyOf(selected)
    const found = key === undefined ? -1 : rows.findIndex((row) => this.#keyOf(row) === key)
    this.#rows = rows
    this.moveTo(found === -1 ? this.#index : found)
  }

  get index(): number {
    return this.#index
  }

  get selected(): Row | undefined {
    return this.#rows[this.#index]
  }

  /** The rows that the last `render` had room for, if the cursor has not left them. */
  get inSight(): readonly Row[] {
    return this.#rows.slice(this.#top, this.#top + this.#height)
  }

  moveTo(index: number): void {
    this.#index = Math.max(Math.min(index, this.#rows.length - 1), 0)
  }

  /** `around` may act before and after each move. */
  moves(around: (move: () => void) => unknown = (move) => move()): Actions {
    const by = (rows: number) => (): unknown => around(() => this.moveTo(this.#index + rows))
    return {
      up: by(-1),
      down: by(1),
      pageUp: by(-this.#height),
      pageDown: by(this.#height),
      first: by(-Infinity),
      last: by(Infinity),
    }
  }

  /** Brings the cursor into a table of this many lines, the heading included. */
  scroll(lines: number): void {
    this.#height = Math.max(lines - 1, 1)
    const lowest = Math.min(this.#index, Math.max(this.#rows.length - this.#height, 0))
    this.#top = Math.min(Math.max(this.#top, this.#index - this.#height + 1), lowest)
  }

  render(
    { columns: all, across, hasCursor = true }: Table<Row>,
    { width, height }: Size,
    palette: Palette,
  ): string[] {
    this.scroll(height)
    const columns = all.filter(({ from = 0 }) => width >= from)
    const spare = columns.reduce((left, column) => left - (column.width ?? 0) - GAP.length, width)
    const share = Math.max(Math.floor(spare / columns.filter((column) => !column.width).length), 4)
    const line = (textOf: (column: Column<Row>, width: number) => string): string =>
      columns
        .map((column) => fit(textOf(column, column.width ?? share), column.width ?? share, column.align))
        .join(GAP)
    const rows = this.inSight.map((row, offset) => {
      const text = across?.(row) ?? line((column, room) => column.cell(row, room))
      if (!hasCursor || this.#top + offset !== this.#index) return ` ${text.trimEnd()}`
      return palette.inverse(fit(`›${plain(text)}`, width))
    })
    return [palette.dim(` ${line(({ title }) => title).trimEnd()}`), ...rows]
  }
}
