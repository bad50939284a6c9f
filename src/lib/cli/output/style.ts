import { styleText } from 'node:util'

const STYLES = ['bold', 'dim', 'inverse', 'red', 'green', 'yellow', 'blue', 'magenta', 'cyan'] as const

export type Palette = Record<(typeof STYLES)[number], (text: string) => string>

/** Colours for a stream: none when it is not a terminal or NO_COLOR is set, unless FORCE_COLOR is. */
export function paletteFor(stream: { isTTY?: boolean }, env: NodeJS.ProcessEnv = process.env): Palette {
  const forced = env.FORCE_COLOR !== undefined && env.FORCE_COLOR !== '0'
  const enabled = !env.NO_COLOR && (forced || (stream.isTTY === true && env.TERM !== 'dumb'))
  const entries = STYLES.map((style) => [
    style,
    (text: string) => (enabled ? styleText(style, text, { validateStream: false }) : text),
  ])
  return Object.fromEntries(entries)
}
