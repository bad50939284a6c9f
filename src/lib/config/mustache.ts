import Mustache, { type TemplateSpans } from 'mustache'
import { HiveError, messageOf } from '../errors.js'

const DEEPEST_SECTIONS = 64

/** A template's values by their whole names, such as `env.HOME`. Undefined for one that is not set. */
export type LookUp = (name: string) => string | undefined

/** Mustache with no HTML escaping, where every value is text and an unset name is an error. */
export function renderTemplate(template: string, lookUp: LookUp): string {
  if (!template.includes('{{')) return template
  let spans: TemplateSpans
  try {
    spans = parseTemplate(template)
  } catch (cause) {
    throw new HiveError('input', `the template is malformed: ${messageOf(cause)}`, {
      hint: 'Close every {{tag}} and {{#section}}.',
    })
  }
  let text = ''
  for (const { type, name, value } of keptSpans(spans, lookUp)) {
    if (type === 'tag' && value === undefined) {
      throw new HiveError('input', `the template's {{${name}}} is not set`, { hint: howToSet(name) })
    }
    text += value ?? name
  }
  return text
}

/** Throws a plain error that ends in `at OFFSET`, as Mustache does. */
export function parseTemplate(template: string): TemplateSpans {
  // A writer of its own, because the shared one caches every template for good.
  const spans: TemplateSpans = new Mustache.Writer().parse(template)
  checkDepth(spans, 0)
  return spans
}

export interface KeptSpan {
  type: 'text' | 'tag'
  /** The text itself, or the name in the tag. */
  name: string
  /** A tag's, if it is set. */
  value?: string | undefined
  start: number
  end: number
}

/** The text and tags that are left once the sections are decided. `{{.}}` is the value of its section. */
export function* keptSpans(spans: TemplateSpans, lookUp: LookUp, current?: string): Generator<KeptSpan> {
  for (const [type, name, start, end, children] of spans) {
    if (type === '!' || type === '=') continue
    if (type === 'text') {
      yield { type, name, start, end }
      continue
    }
    const value = name === '.' ? current : lookUp(name)
    if (type === '#' || type === '^') {
      const isOn = Boolean(value) && value !== 'false'
      if (isOn === (type === '#')) yield* keptSpans(children as TemplateSpans, lookUp, isOn ? value : current)
    } else {
      yield { type: 'tag', name, value, start, end }
    }
  }
}

/** Finds `name` in `vars`, and `env.NAME` in `env`. */
export function lookUpIn(vars: Readonly<Record<string, string>>, env: NodeJS.ProcessEnv): LookUp {
  return (name) => (name.startsWith('env.') ? own(env, name.slice(4)) : own(vars, name))
}

export function howToSet(name: string): string {
  if (name.startsWith('env.')) return `Set the variable ${name.slice(4)}.`
  return name === '.' ? 'Put it inside a {{#section}}.' : `Give it with --var ${name}=VALUE.`
}

export function own<Value>(values: Readonly<Record<string, Value>>, name: string): Value | undefined {
  return Object.hasOwn(values, name) ? values[name] : undefined
}

function checkDepth(spans: TemplateSpans, depth: number): void {
  for (const [type, , start, , children] of spans) {
    if (type !== '#' && type !== '^') continue
    if (depth === DEEPEST_SECTIONS)
      throw new Error(`sections nest more than ${DEEPEST_SECTIONS} deep at ${start}`)
    checkDepth(children as TemplateSpans, depth + 1)
  }
}
