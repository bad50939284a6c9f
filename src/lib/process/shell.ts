/** A command line in which a POSIX shell reads each word back as it is. */
export function shellCommand(...words: string[]): string {
  return words
    .map((word) => (/^[\w./:@+,-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`))
    .join(' ')
}

/** A script that stops at the first command that fails. */
export function shellScript(commands: readonly string[]): string {
  return `${['#!/bin/sh\nset -eu', ...commands].join('\n\n')}\n`
}
