import type { Connection } from '../bus/connection.js'
import { TopicPattern } from '../message/topic.js'
import type { DeadLetter } from '../transport/store.js'
import { DeadLetterQueue } from '../worker/dead-letters.js'
import { MOST_KEPT, weightOf } from './shown.js'
import { type GroupStatus, labelOfGroup } from './snapshot.js'

/** Shared between the groups, as are the bytes that one list may hold. */
const MOST_LETTERS = 1000

/** A dead letter, and where it lies. */
export interface Letter extends DeadLetter {
  /** Differs for each letter on the broker. */
  key: string
  owner: GroupStatus
  queue: DeadLetterQueue
}

/** Each group's oldest dead letters, together and oldest first. */
export async function readLetters(connection: Connection, groups: readonly GroupStatus[]): Promise<Letter[]> {
  const failing = groups.filter(({ deadLetters }) => deadLetters > 0)
  const letters: Letter[] = []
  for (const group of failing) {
    let [count, bytes] = [MOST_LETTERS / failing.length, MOST_KEPT.bytes / failing.length]
    for await (const letter of lettersOf(connection, group)) {
      letters.push(letter)
      bytes -= weightOf(letter.message)
      if (--count <= 0 || bytes <= 0) break
    }
  }
  return letters.sort((a, b) => a.time - b.time)
}

/** Resolves to how many were still there. */
export async function settleLetters(
  letters: readonly Letter[],
  action: 'redrive' | 'purge',
): Promise<number> {
  let count = 0
  for (const queue of new Set(letters.map((letter) => letter.queue))) {
    count += await queue[action](letters.filter((letter) => letter.queue === queue).map(({ seq }) => seq))
  }
  return count
}

async function* lettersOf(connection: Connection, owner: GroupStatus): AsyncGenerator<Letter> {
  const store = await connection.store()
  for (const topic of owner.topics) {
    const pile = await store.deadLetters(new TopicPattern(topic), owner.name)
    const queue = new DeadLetterQueue(connection, pile, owner.group)
    for await (const batch of queue.list()) {
      for (const letter of batch)
        yield { ...letter, key: `${labelOfGroup(owner)} ${letter.seq}`, owner, queue }
    }
  }
}
