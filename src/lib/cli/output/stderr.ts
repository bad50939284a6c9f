// Everything that is not data goes to stderr through these, and so cannot disturb a terminal.
import { harmlessLines } from './harmless.js'
import { paletteFor } from './style.js'

let diversion: ((message: string) => void) | undefined

/** For a screen that owns the terminal: `sink` gets what is said and warned of. Returns the way to stop. */
export function divertStderr(sink: (message: string) => void): () => void {
  diversion = sink
  return () => {
    diversion = undefined
  }
}

export function say(message: string): void {
  if (diversion) diversion(message)
  else process.stderr.write(`${harmlessLines(message)}\n`)
}

export function warn(message: string): void {
  if (diversion) diversion(message)
  else process.stderr.write(`${paletteFor(process.stderr).yellow('Warning:')} ${harmlessLines(message)}\n`)
}

export function sayError(message: string, hint?: string): void {
  const { red, dim } = paletteFor(process.stderr)
  process.stderr.write(
    `${red('Error:')} ${harmlessLines(message)}\n${hint ? `${dim(harmlessLines(hint))}\n` : ''}`,
  )
}
