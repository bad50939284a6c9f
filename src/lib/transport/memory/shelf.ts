import type { TopicPattern } from '../../message/topic.js'
import type { DeadLetter, DeadLetters } from '../store.js'
import { copyOf } from './log.js'
import type { MemoryQueue } from './queue.js'

interface Shelved {
  letter: DeadLetter
  expires: number
  /** Where a redrive puts it. */
  queue: () => MemoryQueue
}

/** The dead letters of every group of a memory broker. */
export class MemoryShelf {
  readonly #bySeq = new Map<string, Shelved>()
  #lastSeq = 0

  add(facts: Omit<DeadLetter, 'seq' | 'time'>, queue: () => MemoryQueue, retention = Infinity): void {
    const letter = { ...facts, seq: String(++this.#lastSeq), time: Date.now() }
    this.#bySeq.set(letter.seq, { letter, queue, expires: letter.time + retention })
  }

  of(pattern: TopicPattern, group: string): DeadLetters {
    const bySeq = this.#bySeq
    return {
      async *list() {
        for (const [seq, { expires }] of bySeq) if (expires <= Date.now()) bySeq.delete(seq)
        const letters = [...bySeq.values()]
          .map(({ letter }) => letter)
          .filter((letter) => letter.group === group && pattern.matches(letter.message.topic))
        if (letters.length > 0)
          yield letters.map((letter) => ({ ...letter, message: copyOf(letter.message) }))
      },
      async redrive(letters) {
        for (const { seq } of letters) {
          const shelved = bySeq.get(seq)
          shelved?.queue().add(shelved.letter.message)
          bySeq.delete(seq)
        }
      },
      async remove(letters) {
        for (const { seq } of letters) bySeq.delete(seq)
      },
    }
  }
}
