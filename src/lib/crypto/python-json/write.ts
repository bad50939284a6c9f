// Writes as Python's json.dumps(value, indent=0, sort_keys=True, separators=(',', ':')) does.

/** An object's members: each key, with its value already written. */
export type Members = Map<string, string>

const NOT_PRINTABLE_ASCII = /[^ -~]/g
const NEEDS_ESCAPE = /[^ !#-[\]-~]/

export function writeObject(members: Members): string {
  let text = ''
  for (const key of [...members.keys()].sort(byCodePoint)) {
    text += `${text === '' ? '{' : ','}\n${writeString(key)}:${members.get(key)}`
  }
  return text === '' ? '{}' : `${text}\n}`
}

export function writeArray(items: readonly string[]): string {
  return items.length === 0 ? '[]' : `[\n${items.join(',\n')}\n]`
}

export function writeString(value: string): string {
  if (!NEEDS_ESCAPE.test(value)) return `"${value}"`
  return JSON.stringify(value).replace(
    NOT_PRINTABLE_ASCII,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )
}

/** Both languages choose the same shortest digits. They differ in when and how they write an exponent. */
export function writeFloat(value: number): string {
  if (!Number.isFinite(value)) return String(value)
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0'
  const size = Math.abs(value)
  if (size < 1e-4 || size >= 1e16) return value.toExponential().replace(/(?<=e[+-])\d$/, '0$&')
  return Number.isInteger(value) ? `${value}.0` : String(value)
}

/** Written text on one line. Its only line breaks are layout, since those in strings are escaped. */
export function onOneLine(written: string): string {
  return written.replaceAll('\n', '')
}

/** JavaScript's own order is by UTF-16 unit, which puts an emoji before U+FFFD. */
function byCodePoint(a: string, b: string): number {
  for (let index = 0; ; ) {
    const mine = a.codePointAt(index) ?? -1
    const theirs = b.codePointAt(index) ?? -1
    if (mine !== theirs || mine === -1) return mine - theirs
    index += mine > 0xffff ? 2 : 1
  }
}
