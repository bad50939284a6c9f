// Everything that is not data goes to stderr through these, and so cannot disturb a terminal.
import { harmlessLines } from './harmless.js'
import { paletteFor } from './style.js'

export function say(message: string): void {
  process.stderr.write(`${harmlessLines(message)}\n`)
}

export function warn(message: string): void {
  process.stderr.write(`${paletteFor(process.stderr).yellow('Warning:')} ${harmlessLines(message)}\n`)
}

export function sayError(message: string, hint?: string): void {
  const { red, dim } = paletteFor(process.stderr)
  process.stderr.write(
    `${red('Error:')} ${harmlessLines(message)}\n${hint ? `${dim(harmlessLines(hint))}\n` : ''}`,
  )
}
