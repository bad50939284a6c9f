import type { ListedEvent } from '../../modules/events.js'
import { harmless, harmlessLines } from './harmless.js'
import { paletteFor } from './style.js'

/** A paragraph for each event. */
export function formatEvents(events: readonly ListedEvent[]): string {
  const { bold, dim } = paletteFor(process.stdout)
  const paragraphs = events.map(({ name, kind, help, schema, reply, file, line }) => {
    const details = [help, schema && `schema: ${brief(schema)}`, reply && `reply: ${brief(reply)}`]
    const body = details.flatMap((text) => (text ? harmlessLines(text).replace(/^/gm, '  ') : []))
    const place = file === null ? '' : `, ${harmless(file)}:${line}`
    return [`${bold(harmless(name))} ${dim(`(${kind}${place})`)}`, ...body].join('\n')
  })
  return paragraphs.join('\n\n')
}

function brief(schema: object): string {
  return JSON.stringify({ ...schema, $schema: undefined })
}
