import type { StreamInfo } from '@nats-io/jetstream'
import { hasCode } from '../../../errors.js'
import type { TopicPattern } from '../../../message/topic.js'
import type { DeadLetter, DeadLetters } from '../../store.js'
import type { JetStreamApi } from '../api.js'
import type { Appender } from './append.js'
import { Copies } from './copies.js'
import { ALL_DEAD_LETTERS, groupLayout, ownerOf } from './layout.js'
import { byTime } from './merge.js'
import { isConsumerOf } from './naming.js'
import { getEntry, keyOf } from './stored.js'
import { findStreams, streamNames } from './streams.js'
import { walk, widest } from './walk.js'

/** The dead letters of one of a group's consumers. */
interface Pile {
  dead: Copies
  queue: Copies
  /** Goes before a sequence, to tell it from those of the group's other piles. */
  prefix: string
}

export async function openDeadLetters(
  api: JetStreamApi,
  appender: Appender,
  pattern: TopicPattern,
  group: string,
): Promise<DeadLetters> {
  const owners = await findOwners(api, pattern, group)
  const piles = owners.map(({ stream, consumer }): Pile => {
    const { dead, queue } = groupLayout(stream, consumer)
    const prefix = owners.length > 1 ? `${stream}/${consumer}/` : ''
    return { dead: new Copies(api, appender, dead), queue: new Copies(api, appender, queue), prefix }
  })

  async function* list({ dead, prefix }: Pile): AsyncGenerator<DeadLetter[]> {
    const { stream, subject } = dead.shelf
    const { state } = await api.call<StreamInfo>(`STREAM.INFO.${stream}`)
    for await (const entries of walk(api, stream, {
      subject,
      first: state.first_seq || 1,
      last: state.last_seq,
    })) {
      const letters: DeadLetter[] = []
      for (const entry of entries) {
        const copy = await dead.load(entry)
        if (!copy || !pattern.matches(copy.message.topic)) continue
        const { message, attempts, error = '' } = copy
        letters.push({ seq: prefix + entry.seq, time: entry.time, group, message, attempts, error })
      }
      if (letters.length > 0) yield letters
    }
  }

  /** Reads the letter again, so that one which somebody else has just taken is left alone. */
  async function take(letter: DeadLetter, isRedriven: boolean): Promise<void> {
    const pile = piles.find(({ prefix }) => letter.seq.startsWith(prefix))
    if (!pile) return
    const { dead, queue, prefix } = pile
    const entry = await getEntry(api, dead.shelf.stream, { seq: Number(letter.seq.slice(prefix.length)) })
    const copy = entry && (await dead.load(entry))
    if (!entry || !copy) return
    if (isRedriven) await queue.put(keyOf(dead.shelf.stream, entry), { message: copy.message, attempts: 0 })
    await dead.remove([entry.seq, ...copy.parts])
  }

  async function takeAll(letters: readonly DeadLetter[], isRedriven: boolean): Promise<void> {
    const width = widest(api)
    for (let start = 0; start < letters.length; start += width) {
      await Promise.all(letters.slice(start, start + width).map((letter) => take(letter, isRedriven)))
    }
  }

  return {
    list: () => byTime(piles.map(list)),
    redrive: (letters) => takeAll(letters, true),
    remove: (letters) => takeAll(letters, false),
  }
}

/** The group's consumers that have a stream of dead letters which this user may read. */
async function findOwners(
  api: JetStreamApi,
  pattern: TopicPattern,
  group: string,
): Promise<{ stream: string; consumer: string }[]> {
  const streams = new Set((await findStreams(api, pattern)).map(({ config }) => config.name))
  const owners: { stream: string; consumer: string }[] = []
  let refusal: unknown
  for (const name of (await streamNames(api, ALL_DEAD_LETTERS)).sort()) {
    const owner = ownerOf(name)
    if (!owner || !streams.has(owner.stream) || !isConsumerOf(group, owner.consumer)) continue
    try {
      await api.call(`STREAM.INFO.${name}`)
      owners.push(owner)
    } catch (error) {
      if (!hasCode(error, 'denied')) throw error
      refusal = error
    }
  }
  if (refusal && owners.length === 0) throw refusal
  return owners
}
