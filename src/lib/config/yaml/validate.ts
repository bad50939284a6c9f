import type { z } from 'zod'
import { didYouMean } from '../../values/suggest.js'
import type { KeyPath, Problem } from './problems.js'
import { type Entry, entryAt, lineAt, plainValue, trail } from './tree.js'

type Issue = z.core.$ZodIssue
type Finding = Omit<Problem, 'line'>

const KINDS: Record<string, string> = {
  array: 'a list',
  boolean: 'true or false',
  int: 'a whole number',
  number: 'a number',
  object: 'a mapping',
  record: 'a mapping',
  string: 'text',
}

/** Where a scalar does not fit the schema as YAML read it, it is read again as what the schema expects. */
export function validate<Value>(
  root: Entry,
  schema: z.ZodType<Value>,
): { value: Value; problems?: never } | { problems: Problem[] } {
  const knownKeys = new Map<readonly string[], string[]>()
  const error = (issue: z.core.$ZodRawIssue): string | undefined => {
    // Only here is the schema at hand. The finished issue keeps the same `keys` array.
    if (issue.code === 'unrecognized_keys') {
      knownKeys.set(issue.keys, Object.keys((issue.inst as z.ZodObject | undefined)?.shape ?? {}))
    }
    return wording(issue)
  }
  const reread = new Set<Entry>()
  while (true) {
    const result = schema.safeParse(plainValue(root), { error })
    if (result.success) return { value: result.data }
    const issues = result.error.issues.flatMap((issue) => unfold(issue, []))
    const before = reread.size
    for (const issue of issues) {
      const entry = entryAt(root, issue.path)
      if (entry && !reread.has(entry) && expectedKinds(issue).some((kind) => readAs(entry, kind)))
        reread.add(entry)
    }
    if (reread.size > before) continue
    const findings = issues
      .filter(({ path }) => !trail(root, path).some(({ faulty }) => faulty))
      .flatMap((issue) => findingsOf(issue, entryAt(root, issue.path), knownKeys))
    return { problems: findings.map((finding) => ({ ...finding, line: lineAt(root, finding.path) })) }
  }
}

/** Replaces a union's issue with those of the alternative that came nearest, if any had the right kind. */
function unfold(issue: Issue, parent: KeyPath): Issue[] {
  const path = [...parent, ...issue.path]
  if (issue.code !== 'invalid_union') return [{ ...issue, path }]
  const [nearest] = issue.errors
    .filter((issues) => !issues.some((inner) => inner.path.length === 0 && expectedKinds(inner).length > 0))
    .toSorted((one, other) => distance(one) - distance(other))
  return nearest ? nearest.flatMap((inner) => unfold(inner, path)) : [{ ...issue, path }]
}

/** A key that an alternative does not know says more against it than any mistake in a value. */
function distance(issues: readonly Issue[]): number {
  const weigh = (issue: Issue): number =>
    issue.code === 'unrecognized_keys' && issue.path.length === 0 ? 100 * issue.keys.length : 1
  return issues.reduce((total, issue) => total + weigh(issue), 0)
}

function expectedKinds(issue: Issue): string[] {
  if (issue.code === 'invalid_type') return [issue.expected]
  if (issue.code !== 'invalid_union') return []
  return issue.errors.flat().flatMap((inner) => (inner.path.length === 0 ? expectedKinds(inner) : []))
}

/** So a templated port is a number, a password of 0123 is that text, and a bare `streams:` is empty. */
function readAs(entry: Entry, kind: string): boolean {
  const { scalar, text } = entry
  if (text === undefined) return false
  if (scalar === null) {
    if (kind !== 'object' && kind !== 'record') return false
    entry.children = new Map()
  } else if (kind === 'string') entry.scalar = text
  else if (kind === 'number' && /^-?\d+(\.\d+)?$/.test(text)) entry.scalar = Number(text)
  else if (kind === 'boolean' && /^(true|yes|on|false|no|off)$/i.test(text))
    entry.scalar = /^(t|y|on)/i.test(text)
  else return false
  return true
}

function findingsOf(
  issue: Issue,
  entry: Entry | undefined,
  knownKeys: Map<readonly string[], string[]>,
): Finding[] {
  const { path, message } = issue
  if (issue.code === 'unrecognized_keys') {
    const known = knownKeys.get(issue.keys) ?? []
    const hint = (key: string): string =>
      didYouMean(key, known) ?? (known.length > 0 ? `The keys here are: ${known.join(', ')}.` : 'Remove it.')
    return issue.keys.map((key) => ({ path: [...path, key], message: 'unknown key', hint: hint(key) }))
  }
  if (issue.code === 'custom') return [{ path, message, hint: issue.params?.hint }]
  if (issue.code === 'invalid_key') return [{ path, message: `this name ${issue.issues[0]?.message}` }]
  if (!entry) return [{ path, message: 'is missing', hint: 'Add it.' }]
  const choices =
    issue.code === 'invalid_value' ? issue.values : 'options' in issue ? issue.options : undefined
  if (choices) {
    const names = choices.filter((choice) => choice !== undefined).map(String)
    return [
      { path, message: `must be one of: ${names.join(', ')}`, hint: didYouMean(entry.text ?? '', names) },
    ]
  }
  const kinds = new Set(expectedKinds(issue).map((kind) => KINDS[kind] ?? kind))
  if (kinds.size === 0) return [{ path, message }]
  const hint = entry.scalar === null ? 'Give it a value, in quotes if that starts with #, & or !.' : undefined
  return [{ path, message: `must be ${[...kinds].join(' or ')}`, hint }]
}

function wording(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code !== 'too_small' && issue.code !== 'too_big') return undefined
  const isLow = issue.code === 'too_small'
  const limit = isLow ? issue.minimum : issue.maximum
  if (issue.origin !== 'number') return isLow && limit === 1 ? 'must not be empty' : undefined
  if (issue.inclusive) return `must be at ${isLow ? 'least' : 'most'} ${limit}`
  return `must be ${isLow ? 'above' : 'below'} ${limit}`
}
