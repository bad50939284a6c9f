import { Flags } from '@oclif/core'
import { requestMany } from '../lib/bus/request.js'
import { BusCommand } from '../lib/cli/bus-command.js'
import { varsOf } from '../lib/cli/connection-flags.js'
import { durationFlag, headersOf, textArg } from '../lib/cli/flags.js'
import { checkMeta, metaOf } from '../lib/cli/meta-flag.js'
import { messagePrinter, outputFlags } from '../lib/cli/output/messages.js'
import { payloadFlags, readPayload } from '../lib/cli/payload-input.js'
import { schemaFlags, schemaOptionsOf } from '../lib/cli/schema-flags.js'
import type { PlainMessage } from '../lib/message/message.js'
import { inheritedContext } from '../lib/process/context-variables.js'

export default class Request extends BusCommand {
  static override summary = 'Send a request and print the reply'
  static override description =
    'With no BODY, all of stdin is the request. Exits 1 when nobody listens, nobody answers in time, or the reply is an error.'
  static override hiddenAliases = ['req']
  static override examples = [
    `<%= config.bin %> request prices.get '{"sku":"A"}'`,
    "<%= config.bin %> request services.ping '' --replies 0 --timeout 500ms",
    '<%= config.bin %> request reports.build 2026-01 --persistent --timeout 5m',
    '<%= config.bin %> request images.describe --file photo.png --output raw',
  ]
  static override args = {
    topic: textArg({ required: true, description: 'Where the service listens' }),
    body: textArg({ description: 'The payload' }),
  }
  static override flags = {
    ...payloadFlags,
    ...outputFlags,
    replies: Flags.integer({
      min: 0,
      default: 1,
      helpValue: '<n>',
      summary: 'How many replies to wait for; 0 takes all that come in time',
    }),
    timeout: durationFlag({ summary: 'How long to wait for the replies. Default: 5s' }),
    ...schemaFlags,
  }

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Request)
    const payload = await readPayload({ ...args, ...flags })
    let message: PlainMessage = { topic: args.topic, payload, headers: headersOf(flags), meta: metaOf(flags) }
    if (flags.template)
      message = (await import('../lib/bus/templated.js')).renderMessage(message, varsOf(flags), 1)

    const connection = await this.connect(flags, { schemas: schemaOptionsOf(flags) })
    checkMeta(connection, flags)
    message = inheritedContext(connection)(message)
    const print = messagePrinter(flags)
    for await (const reply of requestMany(connection, message, flags)) await print([reply])
  }
}
