import { Writable } from 'node:stream'

/** The alternate screen, with no cursor, and no wrapping of a line that this terminal finds wider than we did. */
const ENTER = '\x1b[?1049h\x1b[?25l\x1b[?7l'
const LEAVE = '\x1b[0m\x1b[?7h\x1b[?25h\x1b[?1049l'
const CLEAR = '\x1b[2J'

/**
 * Takes whole frames from ink, and paints the lines that changed. Left to itself, ink would clear a
 * full screen and its scrollback for each frame, and draw nothing where CI is set.
 */
export class Terminal extends Writable {
  readonly #output: NodeJS.WriteStream
  #painted: string[] = []
  #isRestored = false

  constructor(output: NodeJS.WriteStream) {
    super({ decodeStrings: false })
    this.#output = output
    output.write(ENTER)
    output.on('resize', this.#resized)
    // Before the error is told, or it would vanish with the alternate screen.
    process.on('uncaughtExceptionMonitor', this.restore).on('exit', this.restore)
  }

  get columns(): number {
    return this.#output.columns || 80
  }

  get rows(): number {
    return this.#output.rows || 24
  }

  readonly restore = (): void => {
    if (this.#isRestored) return
    this.#isRestored = true
    this.#output.off('resize', this.#resized).write(LEAVE)
  }

  override _write(frame: string, _encoding: string, done: () => void): void {
    if (frame !== '' && !this.#isRestored) {
      const lines = frame.split('\n')
      let changes = ''
      for (let row = 0; row < this.rows; row++) {
        if (lines[row] !== this.#painted[row]) changes += `\x1b[${row + 1};1H\x1b[2K${lines[row] ?? ''}`
      }
      this.#painted = lines
      if (changes) this.#output.write(changes)
    }
    done()
  }

  readonly #resized = (): void => {
    this.#painted = []
    this.#output.write(CLEAR)
    this.emit('resize')
  }
}
