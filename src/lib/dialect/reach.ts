import { TopicPattern } from '../message/topic.js'
import type { Dialect } from './dialect.js'

/** All the topics that the dialect keeps in the same place as those of `pattern`. */
export function reachOf({ routing, separator }: Dialect, pattern: TopicPattern): TopicPattern {
  return routing ? new TopicPattern(routing.fromWire(routing.toWire(pattern).text), separator) : pattern
}
