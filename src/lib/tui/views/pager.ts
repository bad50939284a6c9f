import type { Actions } from '../keys.js'
import type { Size, View } from '../view.js'

/** Text to scroll through, laid out once for each width. */
export class Pager implements View {
  readonly title: string
  readonly #layOut: (width: number) => string[]
  #lines: string[] = []
  #size: Size = { width: 0, height: 1 }
  #top = 0

  constructor(title: string, layOut: (width: number) => string[]) {
    this.title = title
    this.#layOut = layOut
  }

  summary(): string {
    const [{ length }, { height }] = [this.#lines, this.#size]
    return length > height ? `lines ${this.#top + 1}-${this.#top + height} of ${length}` : ''
  }

  render(size: Size): string[] {
    if (size.width !== this.#size.width) this.#lines = this.#layOut(size.width - 2)
    this.#size = size
    this.#scroll(0)
    return this.#lines.slice(this.#top, this.#top + size.height).map((line) => ` ${line}`)
  }

  actions(): Actions {
    const by = (lines: number) => (): void => this.#scroll(lines)
    const { height } = this.#size
    return {
      up: by(-1),
      down: by(1),
      pageUp: by(-height),
      pageDown: by(height),
      first: by(-Infinity),
      last: by(Infinity),
    }
  }

  #scroll(lines: number): void {
    this.#top = Math.max(Math.min(this.#top + lines, this.#lines.length - this.#size.height), 0)
  }
}
