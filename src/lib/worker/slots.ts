/** One route's way to the slots. Every `enter` is followed by one `leave`. */
export interface Gate {
  /** Returns a promise when the caller has to wait for its turn. */
  enter(): Promise<void> | undefined
  leave(): void
}

interface Line {
  readonly limit: number
  readonly priority: number
  readonly waiting: { ticket: number; admit(): void }[]
  running: number
}

/** Caps how many handlers run at once, in all and for each. A free slot goes by priority, and then by arrival. */
export class Slots {
  readonly #limit: number
  readonly #lines: Line[] = []
  #running = 0
  #tickets = 0

  constructor(limit = Infinity) {
    this.#limit = limit
  }

  get running(): number {
    return this.#running
  }

  gate(limit: number, priority: number): Gate {
    const line: Line = { limit, priority, waiting: [], running: 0 }
    this.#lines.push(line)
    return {
      enter: () => {
        if (this.#running < this.#limit && line.running < limit) return void this.#occupy(line)
        return new Promise((admit) => line.waiting.push({ ticket: this.#tickets++, admit }))
      },
      leave: () => {
        line.running--
        this.#running--
        const next = this.#next()
        if (next) this.#admit(next)
      },
    }
  }

  /** For workers that have stopped: lets all who wait through, to hand their messages back. */
  admitAll(): void {
    for (const line of this.#lines) while (line.waiting.length > 0) this.#admit(line)
  }

  #next(): Line | undefined {
    let best: Line | undefined
    for (const line of this.#lines) {
      if (line.waiting.length > 0 && line.running < line.limit && (!best || precedes(line, best))) best = line
    }
    return best
  }

  #admit(line: Line): void {
    this.#occupy(line)
    line.waiting.shift()?.admit()
  }

  #occupy(line: Line): void {
    line.running++
    this.#running++
  }
}

function precedes(line: Line, other: Line): boolean {
  if (line.priority !== other.priority) return line.priority > other.priority
  return (line.waiting[0]?.ticket ?? 0) < (other.waiting[0]?.ticket ?? 0)
}
