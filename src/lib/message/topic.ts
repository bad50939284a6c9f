import { HiveError } from '../errors.js'

const ONE = '*'
const REST = '>'

/** A topic, or a set of topics where `*` stands for one token and `>` for one or more at the end. */
export class TopicPattern {
  readonly text: string
  /** What stands between tokens. A dialect may choose another than the dot. */
  readonly separator: string
  readonly tokens: readonly string[]
  /** True when there is no wildcard, so that only `text` itself matches. */
  readonly isLiteral: boolean
  /** The text before the first wildcard. Every match starts with it. */
  readonly prefix: string

  constructor(text: string, separator = '.') {
    this.text = text
    this.separator = separator
    this.tokens = tokensOf(text, separator)
    const wildcard = this.tokens.findIndex(isWildcard)
    this.isLiteral = wildcard === -1
    this.prefix = this.isLiteral ? text : [...this.tokens.slice(0, wildcard), ''].join(separator)
    if (this.tokens.slice(0, -1).includes(REST)) {
      throw invalid(text, `${REST} must be the last token`, `Use ${ONE} for a token in the middle.`)
    }
  }

  matches(topic: string): boolean {
    if (this.isLiteral) return topic === this.text
    if (!topic.startsWith(this.prefix)) return false
    return this.#agrees(topic.split(this.separator), (mine, theirs) => mine === ONE || mine === theirs)
  }

  /** True when every topic that `other` matches is matched here too. */
  covers(other: TopicPattern): boolean {
    return this.#agrees(other.tokens, (mine, theirs) => (mine === ONE ? theirs !== REST : mine === theirs))
  }

  /** True when some topic matches both patterns. */
  overlaps(other: TopicPattern): boolean {
    for (const [index, mine] of this.tokens.entries()) {
      const theirs = other.tokens[index]
      if (theirs === undefined) return false
      if (mine === REST || theirs === REST) return true
      if (mine !== theirs && mine !== ONE && theirs !== ONE) return false
    }
    return this.tokens.length === other.tokens.length
  }

  #agrees(tokens: readonly string[], accepts: (mine: string, theirs: string) => boolean): boolean {
    for (const [index, mine] of this.tokens.entries()) {
      const theirs = tokens[index]
      if (theirs === undefined) return false
      if (mine === REST) return true
      if (!accepts(mine, theirs)) return false
    }
    return this.tokens.length === tokens.length
  }
}

/** Throws unless a message can be sent to `topic`. */
export function checkTopic(topic: string, separator = '.'): void {
  if (tokensOf(topic, separator).some(isWildcard)) {
    throw invalid(topic, 'a message cannot be sent to a wildcard', `Replace ${ONE} or ${REST} with a name.`)
  }
}

/** Throws unless `name` is safe as one token of a topic and as part of a stream, group or key name. */
export function checkName(kind: string, name: string): void {
  if (!/^[\w-]+$/.test(name)) {
    throw new HiveError('usage', `${JSON.stringify(name)} is not a valid ${kind} name`, {
      hint: 'Use letters, digits, - and _.',
    })
  }
}

/** True when some topic matches a pattern of each list. */
export function anyOverlap(these: readonly string[], those: readonly string[]): boolean {
  return these.some((one) => those.some((other) => new TopicPattern(one).overlaps(new TopicPattern(other))))
}

function isWildcard(token: string): boolean {
  return token === ONE || token === REST
}

function tokensOf(text: string, separator: string): string[] {
  if (/[\s\p{Cc}]/u.test(text)) {
    throw invalid(text, 'it holds a space or a control character', 'Remove it.')
  }
  const tokens = text.split(separator)
  if (tokens.includes('')) {
    throw invalid(text, 'it has an empty token', `Put a name on each side of every "${separator}".`)
  }
  return tokens
}

function invalid(text: string, reason: string, hint: string): HiveError {
  return new HiveError('usage', `${JSON.stringify(text)} is not a valid topic: ${reason}`, { hint })
}
