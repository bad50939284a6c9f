import type { TopicPattern } from '../../message/topic.js'

/** The Redis glob that covers a pattern. Its `*` also crosses separators, so what it finds needs filtering. */
export function globFor({ tokens, separator }: TopicPattern): string {
  return tokens
    .map((token) => (token === '*' || token === '>' ? '*' : escapeGlob(token)))
    .join(escapeGlob(separator))
}

export function escapeGlob(text: string): string {
  return text.replace(/[\\*?[\]]/g, '\\$&')
}
