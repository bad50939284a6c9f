// Kinds of flag and argument that several commands use.
import { Args, Flags } from '@oclif/core'
import { HiveError } from '../errors.js'
import { collectHeaders, ID_HEADER, type MessageHeaders, parseHeader, toHeaders } from '../message/headers.js'
import { parseDuration } from '../units/duration.js'

/** Makes a flag repeatable, without swallowing the arguments after it. */
export const REPEATABLE = { multiple: true, multipleNonGreedy: true } as const

/** Milliseconds. */
export const durationFlag = Flags.custom<number>({
  helpValue: '<duration>',
  parse: async (text) => parseDuration(text),
})

export const positiveNumberFlag = Flags.custom<number>({
  helpValue: '<number>',
  parse: async (text) => {
    const number = Number(text)
    if (number > 0 && Number.isFinite(number)) return number
    throw new HiveError('usage', `"${text}" is not a number above 0`, {
      hint: 'Write one such as 10 or 0.5.',
    })
  },
})

export const countFlag = Flags.custom<number>({
  helpValue: '<n>',
  parse: async (text) => {
    if (/^[1-9]\d{0,14}$/.test(text)) return Number(text)
    throw new HiveError('usage', `"${text}" is not a whole number above 0`, {
      hint: 'Write one such as 1 or 1000.',
    })
  },
})

/** As `countFlag`, and it may be 0. */
export const limitFlag = Flags.custom<number>({
  helpValue: '<n>',
  parse: async (text) => {
    if (/^\d{1,15}$/.test(text)) return Number(text)
    throw new HiveError('usage', `"${text}" is not a whole number`, { hint: 'Write one such as 0 or 1000.' })
  },
})

/** oclif would otherwise fill a missing argument from stdin, which holds payloads. */
export const textArg = Args.custom<string>({ ignoreStdin: true, parse: async (text) => text })

export const whereFlag = Flags.string({
  helpValue: '<jmespath>',
  summary: 'Keep only the messages whose record satisfies this JMESPath expression',
})

export const recordFlag = Flags.string({
  helpValue: '<file>',
  summary: 'Also add the messages to this file, byte for byte as they travelled',
})

export const junitFlag = Flags.string({ helpValue: '<file>', summary: 'Also write the report as JUnit XML' })

export const headerFlag = Flags.string({
  ...REPEATABLE,
  char: 'H',
  helpValue: '<name:value>',
  summary: 'Add a header. Repeat it for more headers or values',
})

export function headersOf(flags: {
  header?: string[] | undefined
  id?: string | undefined
}): MessageHeaders | undefined {
  const given = collectHeaders((flags.header ?? []).map(parseHeader))
  return toHeaders(given, flags.id === undefined ? undefined : { [ID_HEADER]: flags.id })
}
