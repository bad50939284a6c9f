import { type Alias, isAlias, isMap, isScalar, isSeq, type ParsedNode, type YAMLMap } from 'yaml'
import { FileError, type KeyPath, type Problem } from './problems.js'
import { parseSyntax, QUOTE_IT } from './syntax.js'
import type { Template } from './template.js'

/** A value with its place in the file. Aliases are expanded, and template values are put in. */
export interface Entry {
  line: number
  /** A list's or a mapping's entries. */
  children?: Entry[] | Map<string, Entry>
  scalar?: unknown
  /** A scalar as it was spelled: `0123` for the number 123. */
  text?: string
  /** The template tags in a scalar, as written. */
  tags?: string[]
  /** Its mistake is already reported, so the schema's view of it would only mislead. */
  faulty?: boolean
}

const DEEPEST = 64
const MOST_ALIASED_VALUES = 50_000

export function buildTree(template: Template, file: string): { root: Entry; problems: Problem[] } {
  const builder = new TreeBuilder(template, file)
  return { root: builder.entry(parseSyntax(template, file), [], 1), problems: builder.problems }
}

/** The entries along a path, from the root for as far as the file has them. */
export function trail(root: Entry, path: KeyPath): Entry[] {
  const entries = [root]
  for (const key of path) {
    const children = entries.at(-1)?.children
    const child = Array.isArray(children) ? children[Number(key)] : children?.get(String(key))
    if (!child) break
    entries.push(child)
  }
  return entries
}

export function entryAt(root: Entry, path: KeyPath): Entry | undefined {
  return trail(root, path)[path.length]
}

/** The line of a path, or of the nearest part of it that the file has. */
export function lineAt(root: Entry, path: KeyPath): number {
  return (trail(root, path).at(-1) ?? root).line
}

export function plainValue({ children, scalar }: Entry): unknown {
  if (!children) return scalar
  if (Array.isArray(children)) return children.map(plainValue)
  return Object.fromEntries([...children].map(([key, child]) => [key, plainValue(child)]))
}

class TreeBuilder {
  readonly problems: Problem[] = []
  readonly #template: Template
  readonly #file: string
  readonly #anchors = new Map<string, ParsedNode>()
  /** Fixed when an alias is first met, because a later anchor may reuse its name. */
  readonly #targets = new Map<Alias, ParsedNode | undefined>()
  #openAliases = 0
  #aliasedValues = 0

  constructor(template: Template, file: string) {
    this.#template = template
    this.#file = file
  }

  entry(node: ParsedNode | null, path: KeyPath, line: number): Entry {
    this.#checkBounds(path, line)
    if (isAlias(node)) return this.#alias(node, path, line)
    if (node?.anchor && this.#openAliases === 0) this.#anchors.set(node.anchor, node)
    if (isMap(node)) return { line, children: this.#mapping(node, path) }
    if (isSeq(node)) {
      const items = node.items as ParsedNode[]
      return { line, children: items.map((item, at) => this.entry(item, [...path, at], this.#lineOf(item))) }
    }
    if (typeof node?.value !== 'string')
      return { line, scalar: node?.value ?? null, text: node?.source ?? '' }
    const { text, tags } = this.#template.fill(node.value)
    const unset = tags.filter(({ value }) => value === undefined)
    for (const tag of unset) this.#report(line, path, `${tag.text} is not set`, tag.howToSet)
    return { line, scalar: text, text, tags: tags.map((tag) => tag.text), faulty: unset.length > 0 }
  }

  #mapping(node: YAMLMap.Parsed, path: KeyPath): Map<string, Entry> {
    const entries = new Map<string, Entry>()
    const merged: Entry[] = []
    for (const { key, value } of node.items) {
      const line = this.#lineOf(key)
      const { text: name } = this.entry(key, path, line)
      if (name === undefined || name === '__proto__') {
        this.#report(line, path, 'this cannot be a key', 'Use a plain name.')
      } else if (value === null) {
        // Not named, since it may be the rest of a password that holds a comma.
        this.#report(
          line,
          path,
          'an entry has no value',
          'Write "key: value", and quote text that holds a comma.',
        )
      } else if (isScalar(key) && key.type === 'PLAIN' && key.value === '<<') {
        const source = this.entry(value, path, line)
        merged.push(...(Array.isArray(source.children) ? source.children : [source]))
      } else {
        const earlier = entries.get(name)
        if (earlier)
          this.#report(line, [...path, name], `is already on line ${earlier.line}`, 'Keep one of them.')
        entries.set(name, this.entry(value, [...path, name], line))
      }
    }
    for (const { children, line, faulty } of merged) {
      if (children instanceof Map) {
        for (const [name, child] of children) if (!entries.has(name)) entries.set(name, child)
      } else if (!faulty) this.#report(line, path, 'only a mapping can be merged', 'Write <<: *anchor.')
    }
    return entries
  }

  #alias(alias: Alias, path: KeyPath, line: number): Entry {
    if (!this.#targets.has(alias)) this.#targets.set(alias, this.#anchors.get(alias.source))
    const target = this.#targets.get(alias)
    if (!target) {
      this.#report(line, path, 'starts with *, but no anchor before it has that name', QUOTE_IT)
      return { line, faulty: true }
    }
    this.#openAliases++
    const entry = this.entry(target, path, line)
    this.#openAliases--
    return entry
  }

  #checkBounds(path: KeyPath, line: number): void {
    const stop = (message: string, hint: string): never => {
      throw new FileError(this.#file, [{ line, path: path.slice(0, 3), message, hint }])
    }
    if (path.length + this.#openAliases > DEEPEST) {
      stop(
        `is nested more than ${DEEPEST} deep`,
        'Flatten it, and check that no alias is inside its own anchor.',
      )
    }
    if (this.#openAliases > 0 && ++this.#aliasedValues > MOST_ALIASED_VALUES) {
      stop('its aliases expand to too many values', 'Use fewer aliases inside anchors.')
    }
  }

  #report(line: number, path: KeyPath, message: string, hint: string): void {
    this.problems.push({ line, path, message, hint })
  }

  #lineOf(node: ParsedNode): number {
    return this.#template.lineAt(node.range[0])
  }
}
