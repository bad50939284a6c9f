import { compileBundled } from '../json-schema.js'
import { allowsType, casesOf, fieldIn, mayMeet, requiredIn, unionIn } from './cases.js'
import { beyondLimits, type Excess } from './limits.js'
import { ANYTHING, flatten, isSame, NOTHING, referredTo, type Shape } from './shape.js'

export interface Gap extends Excess {
  /** `data.items[].sku` */
  field: string
}

/** Keywords whose effect is not worked out. These only narrow a schema, so they matter when the reader's differ. */
const NARROWING = [
  ['not'],
  ['if', 'then', 'else'],
  ['contains', 'minContains', 'maxContains'],
  ['propertyNames'],
  ['dependentRequired'],
  ['dependentSchemas'],
  ['dependencies'],
]
/** These change what their neighbours mean, so any change beside them matters. */
const ENTANGLED = [
  'patternProperties',
  'prefixItems',
  'additionalItems',
  'unevaluatedProperties',
  'unevaluatedItems',
  '$ref',
  '$dynamicRef',
]
const SCALAR = [
  'pattern',
  'format',
  'multipleOf',
  'minimum',
  'maximum',
  'exclusiveMinimum',
  'exclusiveMaximum',
  'minLength',
  'maxLength',
]

const NOUNS: Record<string, string> = { integer: 'a whole number', array: 'a list', object: 'an object' }

/** What `sent` allows and `taken` does not. A sender is taken to send no field that its schema does not name. */
export function gapsBetween(sent: Shape, taken: Shape): Gap[] {
  const gaps = new Comparison().gaps(sent, taken, 'data')
  return [...new Map(gaps.map((gap) => [`${gap.field} ${gap.what}`, gap])).values()]
}

class Comparison {
  /** The pairs being compared. One that comes round again adds nothing. */
  readonly #open: [Shape, Shape][] = []

  gaps(first: Shape, second: Shape, field: string): Gap[] {
    const [sent, taken] = [referredTo(first), referredTo(second)]
    if (this.#open.some(([one, other]) => one === sent && other === taken) || isSame(sent, taken)) return []
    if (this.#open.length > 100)
      return [{ field, what: 'values nested too deeply to compare', isSure: false }]
    const cases = casesOf(sent)
    if (cases.length > 0 && taken === NOTHING) return [{ field, what: 'this field', isSure: true }]
    this.#open.push([sent, taken])
    const gaps = cases.flatMap((one) => {
      const found = [...this.#ofCase(one, taken, field, [])]
      const isOpaque = ['allOf', ...ENTANGLED, ...NARROWING.flat()].some((keyword) => keyword in one)
      return isOpaque ? found.map(unsure) : found
    })
    this.#open.pop()
    return gaps
  }

  *#ofCase(sent: Shape, shape: Shape, field: string, within: readonly Shape[]): Generator<Gap> {
    if (within.includes(shape))
      return yield { field, what: 'values of a schema that holds itself', isSure: false }
    const { allOf = [], ...taken } = flatten(shape)
    const inner = (part: Shape): Gap[] => [...this.#ofCase(sent, part, field, [...within, shape])]
    for (const part of allOf as Shape[]) yield* inner(part)
    const union = unionIn(taken)
    if (!union) return yield* this.#ofRules(sent, taken, field)
    yield* inner(union.rest)
    const outcomes = union.branches.filter((branch) => mayMeet(sent, branch)).map(inner)
    if (outcomes.length === 0) yield { field, what: describe(sent), isSure: true }
    else if (outcomes.length === 1) yield* outcomes.flat()
    else if (union.isExclusive || outcomes.every((gaps) => gaps.length > 0)) {
      yield {
        field,
        what: `${describe(sent)} that suits ${union.isExclusive ? 'several choices or none' : 'no choice'}`,
        isSure: false,
      }
    }
  }

  *#ofRules(sent: Shape, taken: Shape, field: string): Generator<Gap> {
    const gap = (what: string, isSure = true): Gap => ({ field, what, isSure })
    const [value] = (sent.enum as unknown[] | undefined) ?? []
    if (!allowsType(taken, sent.type as string)) {
      const isFraction = sent.type === 'number' && allowsType(taken, 'integer')
      return yield isFraction ? gap('fractions', !sent.multipleOf) : gap(describe(sent))
    }
    const listed = taken.enum as unknown[] | undefined
    if (listed && !(sent.enum && listed.some((allowed) => isSame(allowed, value)))) {
      const isBounded = !sent.enum && SCALAR.some((keyword) => keyword in sent)
      return yield gap(
        sent.enum ? describe(sent) : `${describe(sent)} outside ${JSON.stringify(listed)}`,
        !isBounded,
      )
    }
    const isCompound = sent.type === 'object' || sent.type === 'array'
    const entangled = [...ENTANGLED, 'items'].filter((keyword) =>
      keyword === 'items'
        ? [sent.items, taken.items].some(Array.isArray)
        : keyword in taken || (isCompound && keyword in sent),
    )
    const narrowing = NARROWING.filter(
      (group) =>
        group.some((keyword) => keyword in taken) &&
        group.some((keyword) => !isSame(sent[keyword], taken[keyword])),
    )
    for (const keyword of [...entangled, ...narrowing.map(([first]) => first)])
      yield gap(`values that ${keyword} refuses`, false)
    if (sent.enum && !isCompound) {
      if (suits(value, sent) && !suits(value, taken)) yield gap(describe(sent))
      return
    }
    if (entangled.length > 0) return
    const parts = [
      ...Array.from(beyondLimits(sent, taken), (excess) => ({ field, ...excess })),
      ...this.#ofParts(sent, taken, field),
    ]
    // A constant has fields that `properties` does not name.
    if (sent.enum && ['properties', 'additionalProperties'].some((keyword) => keyword in taken)) {
      yield gap(describe(sent), false)
    } else yield* sent.enum ? parts.map(unsure) : parts
  }

  *#ofParts(sent: Shape, taken: Shape, field: string): Generator<Gap> {
    const part = (shape: Shape, keyword: string): Shape => (shape[keyword] as Shape | undefined) ?? ANYTHING
    if (sent.type === 'array') yield* this.gaps(part(sent, 'items'), part(taken, 'items'), `${field}[]`)
    if (sent.type !== 'object') return
    const [sentOthers, takenOthers] = [
      part(sent, 'additionalProperties'),
      part(taken, 'additionalProperties'),
    ]
    for (const name of requiredIn(taken).filter((needed) => !requiredIn(sent).includes(needed))) {
      yield { field: `${field}.${name}`, what: 'leaving it out', isSure: true }
    }
    const names = [
      ...Object.keys(part(sent, 'properties')),
      ...requiredIn(sent),
      ...Object.keys(part(taken, 'properties')),
    ]
    for (const name of new Set(names)) {
      const isSent = requiredIn(sent).includes(name) || !isSame(sentOthers, ANYTHING)
      const shape = fieldIn(sent, name) ?? (isSent ? sentOthers : NOTHING)
      yield* this.gaps(shape, fieldIn(taken, name) ?? takenOthers, `${field}.${name}`)
    }
    yield* this.gaps(sentOthers, takenOthers, `${field}.*`)
  }
}

function suits(value: unknown, shape: Shape): boolean {
  const rules = Object.entries(shape).filter(([keyword]) => SCALAR.includes(keyword))
  return rules.length === 0 || compileBundled(Object.fromEntries(rules), 'the comparison')(value).length === 0
}

function describe({ type, enum: values }: Shape): string {
  return Array.isArray(values) ? JSON.stringify(values[0]) : (NOUNS[type as string] ?? `a ${type}`)
}

function unsure(gap: Gap): Gap {
  return { ...gap, isSure: false }
}
