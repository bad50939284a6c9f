const LONGEST = 256
const OTHER = '(other)'

/** The values of one label: the first few as they are, and the rest under one name. */
export class BoundedLabel {
  readonly #known = new Set<string>()
  readonly #most: number

  constructor(most: number) {
    this.#most = most
  }

  of(value: string): string {
    if (this.#known.has(value)) return value
    if (this.#known.size >= this.#most || value.length > LONGEST) return OTHER
    this.#known.add(value)
    return value
  }
}
