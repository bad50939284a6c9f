import { createInterface } from 'node:readline'
import { Flags } from '@oclif/core'
import { HiveError } from '../errors.js'
import { harmless } from './output/harmless.js'

export const yesFlag = Flags.boolean({ char: 'y', summary: 'Do not ask before destroying anything' })

/**
 * Resolves only with consent to `action`, which is worded like `delete stream ORDERS`. Throws `usage` when
 * there is neither `--yes` nor a terminal to ask on, and `unmet` for any answer but yes.
 */
export async function confirm(action: string, flags: { yes?: boolean | undefined }): Promise<void> {
  if (flags.yes) return
  if (!process.stdin.isTTY || !process.stderr.isTTY) {
    throw new HiveError('usage', `will not ${action} without consent, and there is no terminal to ask on`, {
      hint: 'Add --yes.',
    })
  }
  const answer = await ask(`Really ${harmless(action)}? [y/N] `)
  if (!/^y(es)?$/i.test(answer.trim())) throw new HiveError('unmet', 'cancelled, and nothing was changed')
}

/** Ctrl-C and Ctrl-D give an empty answer. */
async function ask(question: string): Promise<string> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr })
  const answer = await new Promise<string | undefined>((resolve) => {
    terminal.question(question, resolve)
    terminal.once('close', () => resolve(undefined))
  })
  terminal.close()
  if (answer === undefined) process.stderr.write('\n')
  return answer ?? ''
}
