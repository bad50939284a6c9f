import { HiveError } from '../errors.js'
import { TopicPattern } from '../message/topic.js'
import { topicOf } from '../sdk/codec.js'
import { isHandler, nameOf } from './define.js'
import type { Handler } from './types.js'

/** Handlers that compete for messages. Of two that match a topic, one must be the narrower, and it wins. */
export class RouteTable {
  /** Each comes before all that cover it. */
  readonly routes: readonly { pattern: TopicPattern; handler: Handler }[]

  constructor(handlers: readonly Handler[], separator: string) {
    const routes = handlers.map((handler) => ({
      pattern: new TopicPattern(topicOf(handler.target), separator),
      handler,
    }))
    for (const [index, { pattern, handler }] of routes.entries()) {
      const rival = routes.slice(0, index).find((other) => collide(pattern, other.pattern))
      if (rival) throw collision(rival.handler, handler)
    }
    const depth = (pattern: TopicPattern): number =>
      routes.filter((other) => other.pattern.covers(pattern)).length
    this.routes = routes.toSorted((a, b) => depth(b.pattern) - depth(a.pattern))
  }

  match(topic: string): Handler | undefined {
    for (const { pattern, handler } of this.routes) if (pattern.matches(topic)) return handler
    return undefined
  }
}

/** Throws unless these are handlers, at least one, and no two have the same name. */
export function checkHandlers(handlers: readonly Handler[], mayBeEmpty: boolean): void {
  if (!Array.isArray(handlers) || !handlers.every(isHandler) || (handlers.length === 0 && !mayBeEmpty)) {
    throw new HiveError('usage', 'handlers is not a list of one or more handlers', {
      hint: 'Make each with defineHandler.',
    })
  }
  const names = handlers.map(nameOf)
  const twice = names.find((name, index) => names.indexOf(name) < index)
  if (twice === undefined) return
  throw new HiveError('usage', `two handlers have the name ${twice}`, {
    hint: 'Give each a name of its own. Two handlers of one topic also need different groups.',
  })
}

/** Whether some topic matches both, and neither is the narrower. */
export function collide(a: TopicPattern, b: TopicPattern): boolean {
  return a.overlaps(b) && a.covers(b) === b.covers(a)
}

function collision(...handlers: Handler[]): HiveError {
  const both = handlers.map((handler) => `${nameOf(handler)} (${topicOf(handler.target)})`).join(' and ')
  return new HiveError('usage', `the handlers ${both} match some topic equally`, {
    hint: 'Make one pattern lie inside the other, or give one handler a group of its own so that both run.',
  })
}
