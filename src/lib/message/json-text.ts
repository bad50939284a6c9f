// Works on the text of valid JSON, because parsing it would change how numbers are spelled.

const PUNCTUATION = '{}[],:'
const SPACE = ' \t\r\n'

/** For JSON that has to be walked by recursion. Payloads that only pass through may nest to any depth. */
export const DEEPEST_JSON = 500

export interface JsonToken {
  text: string
  start: number
}

/** Each string, number, literal and punctuation mark, in order. */
export function* jsonTokens(json: string): Generator<JsonToken> {
  let start = 0
  while (start < json.length) {
    const end = tokenEnd(json, start)
    if (!SPACE.includes(json.charAt(start))) yield { text: json.slice(start, end), start }
    start = end
  }
}

export function compactJson(json: string): string {
  let compact = ''
  for (const { text } of jsonTokens(json)) compact += text
  return compact
}

export function nestsTooDeep(json: string): boolean {
  if (json.length <= 2 * DEEPEST_JSON) return false
  let depth = 0
  for (const { text } of jsonTokens(json)) {
    if (text === '{' || text === '[') depth++
    if (text === '}' || text === ']') depth--
    if (depth > DEEPEST_JSON) return true
  }
  return false
}

export function isJson(text: string): boolean {
  try {
    JSON.parse(text)
    return true
  } catch {
    return false
  }
}

/** The exact text of one member's value in a JSON object. */
export function memberText(json: string, name: string): string | undefined {
  return jsonMembers(json).get(name)
}

/** The exact text of each value in a JSON object. Of a repeated key the last wins, as in `JSON.parse`. */
export function jsonMembers(json: string): Map<string, string> {
  return new Map(jsonPairs(json))
}

/** As `jsonMembers`, with every repeat. */
export function jsonPairs(json: string): [name: string, value: string][] {
  const members: [string, string][] = []
  let depth = 0
  let previous = ''
  let member: { name: string; start: number } | undefined
  for (const { text, start } of jsonTokens(json)) {
    if (depth === 1 && text === ':') member = { name: JSON.parse(previous), start: start + 1 }
    if (depth === 1 && member && (text === ',' || text === '}')) {
      members.push([member.name, json.slice(member.start, start).trim()])
      member = undefined
    }
    if (text === '{' || text === '[') depth++
    if (text === '}' || text === ']') depth--
    previous = text
  }
  return members
}

/** The reverse of `jsonMembers`. */
export function jsonObject(members: Iterable<readonly [name: string, value: string]>): string {
  return `{${Array.from(members, ([name, value]) => `${JSON.stringify(name)}:${value}`).join(',')}}`
}

function tokenEnd(json: string, start: number): number {
  const first = json.charAt(start)
  let end = start + 1
  if (first === '"') {
    while (end < json.length && json[end] !== '"') end += json[end] === '\\' ? 2 : 1
    return end + 1
  }
  const isWord = (character: string): boolean =>
    !PUNCTUATION.includes(character) && !SPACE.includes(character)
  if (isWord(first)) while (end < json.length && isWord(json.charAt(end))) end++
  return end
}
