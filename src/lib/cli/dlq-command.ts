import { Flags } from '@oclif/core'
import { HiveError } from '../errors.js'
import { compileWhere } from '../message/where.js'
import { warnOfUnknownGroup } from '../monitor/unknown-group.js'
import { DeadLetterQueue, type Selection } from '../worker/dead-letters.js'
import { BusCommand } from './bus-command.js'
import type { ConnectionFlags } from './connection-flags.js'
import { textArg, whereFlag } from './flags.js'
import type { MessagePrinter } from './output/messages.js'
import { say } from './output/stderr.js'

export const topicArg = {
  topic: textArg({ required: true, description: 'The topic that the messages were sent to' }),
}

export const selectionArgs = {
  ...topicArg,
  seq: textArg({ description: 'One or more sequences, as `dlq list` shows them' }),
}

export const listFlags = {
  group: Flags.string({
    char: 'g',
    required: true,
    helpValue: '<name>',
    summary: 'The group that failed them',
  }),
  where: whereFlag,
}

export const selectionFlags = {
  ...listFlags,
  all: Flags.boolean({ summary: 'Select all of them' }),
}

interface Parsed {
  args: { topic: string }
  argv: unknown[]
  flags: ConnectionFlags & { group: string; where?: string | undefined; all?: boolean | undefined }
}

export interface Selected {
  queue: DeadLetterQueue
  selection: Selection
}

/** A command on some of one group's dead letters. */
export abstract class DlqCommand extends BusCommand {
  /** Opens the dead letters, and reads which are meant. Saying nothing never means all of them. */
  protected async select({ args, argv, flags }: Parsed): Promise<Selected> {
    const seqs = argv.slice(1) as string[]
    if (flags.all ? seqs.length > 0 : seqs.length === 0 && flags.where === undefined) {
      throw new HiveError(
        'usage',
        flags.all ? '--all does not go with sequences' : 'no dead letters are selected',
        {
          hint: 'Give their sequences, or --where, or --all.',
        },
      )
    }
    const filter = flags.where === undefined ? undefined : await compileWhere(flags.where)
    const connection = await this.connect(flags)
    const queue = await DeadLetterQueue.open(connection, args.topic, flags.group)
    if (await queue.isEmpty()) await warnOfUnknownGroup(connection, args.topic, flags.group)
    return { queue, selection: { seqs: seqs.length > 0 ? seqs : undefined, filter } }
  }

  protected async print({ queue, selection }: Selected, print: MessagePrinter): Promise<void> {
    let isEmpty = true
    for await (const letters of queue.list(selection)) {
      isEmpty = false
      await print(letters.map((letter) => queue.recordOf(letter)))
    }
    if (isEmpty) say(selection.filter ? 'No dead letter matches' : 'No dead letters')
  }
}
