import { randomBytes } from 'node:crypto'
import type { TemplateSpans } from 'mustache'
import { LineCounter } from 'yaml'
import { messageOf } from '../../errors.js'
import { howToSet, keptSpans, lookUpIn, own, parseTemplate } from '../mustache.js'
import { blankComments } from './comments.js'
import { FileError } from './problems.js'

export interface TemplateValues {
  /** For `{{name}}`. */
  vars?: Readonly<Record<string, string>> | undefined
  /** For `{{env.NAME}}`. */
  env?: NodeJS.ProcessEnv | undefined
  /** The names that also work in single braces, as `{name}`. */
  shorthands?: Readonly<Record<string, { value: string | undefined; howToSet: string }>> | undefined
}

export interface Tag {
  /** As written, such as `{{env.KEY}}`. */
  text: string
  value: string | undefined
  howToSet: string
}

/**
 * A YAML template with its sections decided and a plain word in place of each tag. Values replace those
 * words only after the YAML is parsed, so that nothing in a value can be read as YAML.
 */
export class Template {
  yaml = ''
  readonly #values: TemplateValues
  readonly #word = `tag${randomBytes(8).toString('hex')}n`
  readonly #words = new RegExp(`${this.#word}(\\d+)x`, 'g')
  readonly #tags: Tag[] = []
  /** For each line of `yaml`, the offset in the source where its content starts. */
  readonly #origins: number[] = []
  readonly #sourceLines: LineCounter
  #yamlLines: LineCounter | undefined
  #lineHasContent = false

  constructor(source: string, file: string, values: TemplateValues) {
    this.#values = values
    this.#sourceLines = linesOf(source)
    const text = blankComments(source)
    const lookUp = lookUpIn(values.vars ?? {}, values.env ?? {})
    for (const { type, name, value, start, end } of keptSpans(this.#parse(text, file), lookUp)) {
      if (type === 'text') this.#addText(name, text.indexOf(name.trimStart(), start) - name.search(/\S|$/))
      else this.#append(this.#wordFor(tagOf(name, text.slice(start, end), value)), start)
    }
  }

  /** The line of the source that an offset in `yaml` came from. */
  lineAt(offset: number): number {
    this.#yamlLines ??= linesOf(this.yaml)
    const origin = this.#origins[this.#yamlLines.linePos(offset).line - 1] ?? this.#origins.at(-1)
    return this.#sourceLines.linePos(origin ?? 0).line
  }

  /** A parsed scalar with the values put in, and the tags it held. An unset tag stays as written. */
  fill(scalar: string): { text: string; tags: Tag[] } {
    const tags: Tag[] = []
    const text = scalar.replace(this.#words, (word, index: string) => {
      const tag = this.#tags[Number(index)]
      if (tag) tags.push(tag)
      return tag?.value ?? tag?.text ?? word
    })
    return { text, tags }
  }

  #parse(text: string, file: string): TemplateSpans {
    try {
      return parseTemplate(text)
    } catch (error) {
      const { offset, message } = explain(messageOf(error), text)
      const hint = 'Close every {{tag}}, and end each {{#section}} with {{/section}}.'
      throw new FileError(file, [{ line: this.#sourceLines.linePos(offset).line, path: [], message, hint }])
    }
  }

  #addText(text: string, start: number): void {
    const { shorthands = {} } = this.#values
    for (const { 0: line, index } of text.matchAll(/[^\n]*\n|[^\n]+/g)) {
      const worded = line.replace(/\{(\w+)\}/g, (tag, name: string) => {
        const shorthand = own(shorthands, name)
        return shorthand ? this.#wordFor({ text: tag, ...shorthand }) : tag
      })
      this.#append(worded, start + index)
    }
  }

  /** `piece` is at most one line. */
  #append(piece: string, origin: number): void {
    if (!this.#lineHasContent && (piece.trim() || piece.endsWith('\n'))) {
      this.#origins.push(origin + piece.search(/\S|\n/))
      this.#lineHasContent = true
    }
    if (piece.endsWith('\n')) this.#lineHasContent = false
    this.yaml += piece
  }

  #wordFor(tag: Tag): string {
    return `${this.#word}${this.#tags.push(tag) - 1}x`
  }
}

/** What is not a name is not quoted: it may be part of a password that happens to hold braces. */
function tagOf(name: string, text: string, value: string | undefined): Tag {
  if (/^[\w.-]+$/.test(name)) return { text, value, howToSet: howToSet(name) }
  return { text: 'a {{tag}}', value, howToSet: 'Write {{name}}, or put text that holds {{ in a variable.' }
}

/** Mustache places whatever is left open at the end of the text, so its start is looked for here. */
function explain(failure: string, text: string): { offset: number; message: string } {
  const [, tooDeep, place] = /^(sections nest .*) at (\d+)$/.exec(failure) ?? []
  if (tooDeep) return { offset: Number(place), message: tooDeep }
  const [, kind, name = '', at] = /^(Unclosed|Unopened) section "(.*)" at (\d+)$/s.exec(failure) ?? []
  if (kind === 'Unopened') return { offset: Number(at), message: 'this ends a section that was not started' }
  if (kind === undefined) {
    return { offset: Math.max(text.search(/\{\{(?!.*\}\})/), 0), message: 'a {{ is not closed' }
  }
  const starts = [...text.slice(0, Number(at)).matchAll(/\{\{\s*[#^]\s*(.*?)\s*\}\}/g)]
  const offset = starts.findLast((start) => start[1] === name)?.index ?? Number(at)
  return { offset, message: 'this section is not ended' }
}

function linesOf(text: string): LineCounter {
  const lines = new LineCounter()
  lines.addNewLine(0)
  for (const { index } of text.matchAll(/\n/g)) lines.addNewLine(index + 1)
  return lines
}
