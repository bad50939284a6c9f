import { Flags } from '@oclif/core'
import { BusCommand } from '../../lib/cli/bus-command.js'
import { confirm, yesFlag } from '../../lib/cli/confirm.js'
import { textArg } from '../../lib/cli/flags.js'
import { harmless } from '../../lib/cli/output/harmless.js'
import { adminOf } from '../../lib/provision/plan.js'
import { streamStatus } from '../../lib/provision/streams.js'
import { counted } from '../../lib/units/count.js'

export default class Purge extends BusCommand {
  static override summary = "Remove a stream's messages, and keep the stream and its groups"
  static override description = "With --tenant, only that tenant's messages are removed."
  static override enableJsonFlag = true
  static override examples = [
    '<%= config.bin %> stream purge ORDERS',
    "<%= config.bin %> stream purge ORDERS --topic 'orders.test.>' --yes",
  ]
  static override args = {
    stream: textArg({ required: true, description: 'Its name, as `stream list` shows it' }),
  }
  static override flags = {
    topic: Flags.string({ helpValue: '<topic>', summary: 'Remove only the messages on this topic' }),
    yes: yesFlag,
  }

  async run(): Promise<object> {
    const { args, flags } = await this.parse(Purge)
    const connection = await this.connect(flags)
    const topic = flags.topic ?? (connection.connector.tenant === undefined ? undefined : '>')
    const pattern = topic === undefined ? undefined : connection.path.exactPattern(topic)
    const { name, state } = await streamStatus(connection, args.stream)
    const what = pattern ? `the messages on ${pattern.text}` : counted(state.messages, 'message')
    await confirm(`purge ${what} from stream ${name}`, flags)
    const purged = await (await adminOf(connection)).purge(name, pattern)
    this.log(harmless(`Purged ${counted(purged, 'message')} from stream ${name}.`))
    return { stream: name, purged }
  }
}
