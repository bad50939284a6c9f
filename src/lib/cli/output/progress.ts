import { formatCount } from '../../units/count.js'

/** Work that ends sooner shows nothing. */
const FIRST_DRAW = 500
const REDRAW = 100
const ERASE_LINE = '\r\u001b[K'

/** A running count of messages on the last line of a terminal. Elsewhere it does nothing. */
export class Progress {
  readonly #started = Date.now()
  #nextDraw = FIRST_DRAW
  #visible = false

  show(count: number): void {
    const elapsed = Date.now() - this.#started
    if (!process.stderr.isTTY || elapsed < this.#nextDraw) return
    this.#nextDraw = elapsed + REDRAW
    this.#visible = true
    process.stderr.write(
      `${ERASE_LINE}${formatCount(count)} sent, ${formatCount((count / elapsed) * 1000)} a second`,
    )
  }

  clear(): void {
    if (this.#visible) process.stderr.write(ERASE_LINE)
    this.#visible = false
  }
}
