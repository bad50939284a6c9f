import type { StreamConfig, StreamInfo } from '@nats-io/jetstream'
import { HiveError } from '../../../errors.js'
import { TopicPattern } from '../../../message/topic.js'
import type { JetStreamApi } from '../api.js'
import { subjectFor } from '../messages.js'
import { ownerOf } from './layout.js'

/** The streams that could hold a topic of the pattern, by name. Fails with `not_found` when there is none. */
export async function findStreams(api: JetStreamApi, pattern: TopicPattern): Promise<StreamInfo[]> {
  const subject = new TopicPattern(subjectFor(pattern))
  // Buckets and groups keep streams too, which a leading wildcard does not mean.
  const names = (await streamNames(api, subject.text)).filter(
    (name) => subject.prefix !== '' || !(ownerOf(name) || /^(KV|OBJ)_/.test(name)),
  )
  if (names.length === 0) throw noStream(pattern.text)
  return Promise.all(names.sort().map((name) => api.call<StreamInfo>(`STREAM.INFO.${name}`)))
}

export function streamNames(api: JetStreamApi, subject: string): Promise<string[]> {
  return api.list<string>('STREAM.NAMES', 'streams', { subject })
}

export function noStream(topic: string): HiveError {
  return new HiveError('not_found', `no stream captures ${topic}`, {
    hint: 'Check the topic against `hivectl stream list`, or declare a stream for it and run `hivectl provision apply`.',
  })
}

/** The parts of `subject` that the stream can hold. */
export function partsIn(stream: StreamConfig, subject: string): TopicPattern[] {
  const wanted = new TopicPattern(subject)
  if (stream.sources?.length || stream.subject_transform) return [wanted]
  return subjectsOf(stream)
    .filter((own) => own.overlaps(wanted))
    .map((own) => intersection(own, wanted))
}

/**
 * A consumer's filter for `subject`. nats-server 2.9 takes only one that is inside or around a subject of
 * the stream, so this is undefined when `subject` cuts across several.
 */
export function filterFor(stream: StreamConfig, subject: string): string | undefined {
  const wanted = new TopicPattern(subject)
  if (subjectsOf(stream).some((own) => own.covers(wanted) || wanted.covers(own))) return subject
  const [part, ...others] = partsIn(stream, subject)
  return others.length === 0 ? part?.text : undefined
}

/** A stream's sequence number. With several streams it would mean another message in each. */
export function parseSequence(seq: string, streams: readonly StreamInfo[]): number {
  if (!/^\d{1,15}$/.test(seq)) {
    throw new HiveError('usage', `"${seq}" is not a JetStream sequence`, {
      hint: 'Give a whole number, a time or an age.',
    })
  }
  if (streams.length > 1) {
    const names = streams.map(({ config }) => config.name).join(', ')
    throw new HiveError('usage', `a sequence belongs to one stream, and the topic is in several: ${names}`, {
      hint: 'Give a time or an age, or narrow the topic.',
    })
  }
  return Number(seq)
}

function subjectsOf(stream: StreamConfig): TopicPattern[] {
  return (stream.subjects ?? []).map((subject) => new TopicPattern(subject))
}

/** Of two patterns that overlap. */
function intersection(a: TopicPattern, b: TopicPattern): TopicPattern {
  const tokens: string[] = []
  for (const [index, mine] of a.tokens.entries()) {
    const theirs = b.tokens[index] ?? mine
    if (mine === '>' || theirs === '>') {
      tokens.push(...(mine === '>' ? b : a).tokens.slice(index))
      break
    }
    tokens.push(mine === '*' ? theirs : mine)
  }
  return new TopicPattern(tokens.join('.'))
}
