import { asBuffer } from '../message/payload.js'
import { TopicPattern } from '../message/topic.js'
import { compileWhere, type MessageFilter } from '../message/where.js'

/** A comparison, or a function's call. */
const EXPRESSION = /(?:[=!<>]=|\s[<>])\s*[^\s=]|[<>]\s*`|^!?[a-z_]+\(.*\)/

/** What someone typed: a JMESPath test of the record, a topic with wildcards, or text to find in any case. */
export async function compileFilter(text: string, separator: string): Promise<MessageFilter> {
  if (EXPRESSION.test(text)) return compileWhere(text)
  if (/^\S+$/.test(text) && text.split(separator).some((token) => token === '*' || token === '>')) {
    const pattern = new TopicPattern(text, separator)
    return ({ topic }) => pattern.matches(topic)
  }
  const has = textFilter(text)
  return ({ topic, payload, headers, meta, extra }) =>
    has(topic) ||
    has(asBuffer(payload).toString()) ||
    [headers, meta, extra].some((facts) => facts !== undefined && has(JSON.stringify(facts)))
}

export function textFilter(text: string): (candidate: string) => boolean {
  const wanted = text.toLowerCase()
  return (candidate) => candidate.toLowerCase().includes(wanted)
}
