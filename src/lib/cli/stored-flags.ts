// The flags of commands that use a broker's stored mode.
import { Flags } from '@oclif/core'
import { parsePosition, parseStart } from '../bus/position.js'
import type { Position } from '../transport/store.js'
import { parseTime } from '../units/time.js'

/** Where reading starts: a sequence, a time, an age, `start` or `new`. */
export const fromFlag = Flags.custom<Position | 'new'>({
  helpValue: '<position>',
  parse: async (text) => parseStart(text),
})

export const untilFlag = Flags.custom<Position>({
  helpValue: '<position>',
  parse: async (text) => parsePosition(text),
})

/** Epoch milliseconds. */
export const timeFlag = Flags.custom<number>({ helpValue: '<time>', parse: async (text) => parseTime(text) })

/** For commands that store where they can: true with `--persistent`, false with `--live`, and otherwise open. */
export function persistenceOf(flags: {
  persistent?: boolean | undefined
  live?: boolean | undefined
}): boolean | undefined {
  return flags.live ? false : flags.persistent || undefined
}
