import { closest, distance } from 'fastest-levenshtein'

/** `Did you mean "x"?` when one of the candidates is close enough to `word` to have been meant. */
export function didYouMean(word: string, candidates: readonly string[]): string | undefined {
  if (candidates.length === 0) return undefined
  const nearest = closest(word.toLowerCase(), candidates)
  const close = distance(word.toLowerCase(), nearest.toLowerCase()) <= Math.max(2, word.length / 3)
  return close ? `Did you mean "${nearest}"?` : undefined
}
