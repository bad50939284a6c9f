import { Flags } from '@oclif/core'
import { answerAll, isRequest, listenForRequests, type Responder } from '../lib/bus/reply.js'
import { take } from '../lib/bus/take.js'
import { BusCommand } from '../lib/cli/bus-command.js'
import { countFlag, durationFlag, headerFlag, headersOf, textArg } from '../lib/cli/flags.js'
import { say } from '../lib/cli/output/stderr.js'
import { schemaFlags, schemaOptionsOf } from '../lib/cli/schema-flags.js'
import { stopSignal } from '../lib/cli/stop.js'
import { HiveError } from '../lib/errors.js'
import { type MessageHeaders, toHeaders } from '../lib/message/headers.js'
import type { CommandLine } from '../lib/process/handler-command.js'

export default class Reply extends BusCommand {
  static override summary = 'Answer the requests on a topic'
  static override description =
    'The answer is BODY, the request itself (--echo), or the stdout of a command. The command runs with no shell, with the payload on stdin and HIVECTL_TOPIC, HIVECTL_ID, HIVECTL_HEADERS and HIVECTL_META in its environment. When it fails, the requester gets an error reply.'
  static override usage = 'reply TOPIC [BODY | --echo | -- COMMAND ARGS...]'
  static override examples = [
    `<%= config.bin %> reply prices.get '{"price":10,"currency":"EUR"}'`,
    "<%= config.bin %> reply 'debug.>' --echo",
    '<%= config.bin %> reply text.upper --group upper -- tr a-z A-Z',
  ]
  static override args = {
    topic: textArg({ required: true, description: 'Where to listen' }),
    body: textArg({ description: 'A fixed answer' }),
  }
  static override flags = {
    echo: Flags.boolean({ summary: "Answer with the request's own payload and headers" }),
    header: headerFlag,
    group: Flags.string({ char: 'g', helpValue: '<name>', summary: 'Share the requests with this group' }),
    count: countFlag({ char: 'n', summary: 'Exit after this many requests' }),
    concurrency: countFlag({ default: 10, summary: 'How many requests to answer at once' }),
    timeout: durationFlag({ summary: 'Stop after this long' }),
    ...schemaFlags,
  }

  async run(): Promise<void> {
    const command = this.takeCommandLine()
    const { args, flags } = await this.parse(Reply)
    if (flags.persistent) {
      throw new HiveError('usage', 'reply answers only live requests', {
        hint: 'A worker answers stored ones: hivectl work TOPIC --group NAME -- COMMAND ARGS.',
      })
    }
    const responder = await responderFor({ body: args.body, echo: flags.echo, command }, headersOf(flags))
    const connection = await this.connect(flags, {
      longRunning: true,
      hostsHub: true,
      schemas: schemaOptionsOf(flags),
    })

    const stream = await listenForRequests(connection, args.topic, flags.group)
    const signal = stopSignal()
    say(`Listening on ${args.topic} (${connection.transport.label})`)
    const requests = take(stream, { filter: isRequest, count: flags.count, timeout: flags.timeout, signal })
    await answerAll(connection, requests, responder, flags.concurrency)
  }
}

async function responderFor(
  { body, echo, command }: { body?: string; echo?: boolean; command?: CommandLine },
  headers: MessageHeaders | undefined,
): Promise<Responder> {
  if ([body !== undefined, echo, command].filter(Boolean).length !== 1) {
    throw new HiveError('usage', 'reply needs exactly one way to answer', {
      hint: 'Give a BODY, or --echo, or -- COMMAND ARGS.',
    })
  }
  if (body !== undefined) return () => ({ payload: Buffer.from(body), headers })
  if (!command)
    return (request) => ({ payload: request.payload, headers: toHeaders(request.headers, headers) })
  const { runHandlerCommand } = await import('../lib/process/handler-command.js')
  return async (request) => ({ payload: await runHandlerCommand(command, request), headers })
}
