// Compares the keywords that limit one value, as against those that describe its parts.
import type { Shape } from './shape.js'

/** Something that one schema allows and another does not. With `isSure` false it only may be so. */
export interface Excess {
  what: string
  isSure: boolean
}

const SIZES: Record<string, [suffix: string, noun: string]> = {
  string: ['Length', 'characters'],
  array: ['Items', 'items'],
  object: ['Properties', 'fields'],
}

/** `sent` has one type, which `taken` allows. */
export function* beyondLimits(sent: Shape, taken: Shape): Generator<Excess> {
  if (sent.type === 'number' || sent.type === 'integer') yield* beyondNumbers(sent, taken)
  yield* beyondSizes(sent, taken)
  if (sent.type === 'array' && taken.uniqueItems && !sent.uniqueItems)
    yield { what: 'repeated items', isSure: true }
  if (sent.type !== 'string') return
  for (const keyword of ['pattern', 'format']) {
    if (taken[keyword] === undefined || taken[keyword] === sent[keyword]) continue
    const isSure = sent.pattern === undefined && sent.format === undefined
    yield { what: `text outside the ${keyword} ${taken[keyword]}`, isSure }
  }
}

function* beyondSizes(sent: Shape, taken: Shape): Generator<Excess> {
  const [suffix, noun] = SIZES[sent.type as string] ?? []
  if (!suffix) return
  const least = (shape: Shape): number => (shape[`min${suffix}`] as number | undefined) ?? 0
  const most = (shape: Shape): number => (shape[`max${suffix}`] as number | undefined) ?? Infinity
  // A pattern, or a list of fields, may limit the size too.
  const isSure = sent.type !== 'object' && sent.pattern === undefined && sent.format === undefined
  if (least(sent) < least(taken)) yield { what: `fewer than ${least(taken)} ${noun}`, isSure }
  if (most(sent) > most(taken)) yield { what: `more than ${most(taken)} ${noun}`, isSure }
}

function* beyondNumbers(sent: Shape, taken: Shape): Generator<Excess> {
  const isWhole = sent.type === 'integer'
  const step = (sent.multipleOf as number | undefined) ?? (isWhole ? 1 : undefined)
  for (const [sign, closed, open, side] of [
    [1, 'maximum', 'exclusiveMaximum', 'above'],
    [-1, 'minimum', 'exclusiveMinimum', 'below'],
  ] as const) {
    const [mine, theirs] = [sent, taken].map((shape) =>
      edgeOf(shape[closed], shape[open], sign, isWhole),
    ) as [Edge, Edge]
    if (mine.at > theirs.at || (mine.at === theirs.at && theirs.isOpen && !mine.isOpen)) {
      const what = theirs.isOpen
        ? `${sign * theirs.at || 0} and ${side}`
        : `numbers ${side} ${sign * theirs.at || 0}`
      yield { what, isSure: sent.multipleOf === undefined }
    }
  }
  if (taken.format !== undefined && taken.format !== sent.format) {
    yield { what: `numbers outside the format ${taken.format}`, isSure: false }
  }
  const wanted = taken.multipleOf as number | undefined
  if (wanted !== undefined && !(step !== undefined && Number.isInteger(step / wanted))) {
    yield { what: `numbers that are not multiples of ${wanted}`, isSure: true }
  }
}

/** A bound as an upper one: a lower bound has its sign turned. */
interface Edge {
  at: number
  isOpen: boolean
}

function edgeOf(closed: unknown, open: unknown, sign: number, isWhole: boolean): Edge {
  const [inclusive, exclusive] = [closed, open].map((at) =>
    typeof at === 'number' ? sign * at : Infinity,
  ) as [number, number]
  if (isWhole) return { at: Math.min(Math.floor(inclusive), Math.ceil(exclusive) - 1), isOpen: false }
  return { at: Math.min(inclusive, exclusive), isOpen: exclusive <= inclusive && exclusive < Infinity }
}
