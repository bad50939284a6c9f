import { BusCommand } from '../../lib/cli/bus-command.js'
import { confirm, yesFlag } from '../../lib/cli/confirm.js'
import { textArg } from '../../lib/cli/flags.js'
import { harmless } from '../../lib/cli/output/harmless.js'
import { HiveError } from '../../lib/errors.js'
import { lossOnRemoval } from '../../lib/provision/losses.js'
import { adminOf } from '../../lib/provision/plan.js'
import { streamStatus } from '../../lib/provision/streams.js'

export default class Delete extends BusCommand {
  static override summary = 'Delete a stream with its messages and groups'
  static override description = "The groups' dead letters stay, in streams that `stream list --all` shows."
  static override enableJsonFlag = true
  static override hiddenAliases = ['stream:rm']
  static override examples = [
    '<%= config.bin %> stream delete ORDERS',
    '<%= config.bin %> stream delete ORDERS --yes',
  ]
  static override args = {
    stream: textArg({ required: true, description: 'Its name, as `stream list` shows it' }),
  }
  static override flags = { yes: yesFlag }

  async run(): Promise<object> {
    const { args, flags } = await this.parse(Delete)
    const connection = await this.connect(flags)
    if (connection.connector.tenant !== undefined) {
      throw new HiveError('usage', 'a stream cannot be deleted for one tenant', {
        hint: "Remove the tenant's messages with `hivectl stream purge`, or leave the tenant out.",
      })
    }
    const stream = await streamStatus(connection, args.stream)
    const contents = lossOnRemoval(stream, stream.groups)
    await confirm(`delete stream ${stream.name} with ${contents}`, flags)
    await (await adminOf(connection)).perform({ action: 'delete', resource: stream })
    this.log(harmless(`Deleted stream ${stream.name} with ${contents}.`))
    return {
      stream: stream.name,
      messages: stream.state.messages,
      groups: stream.groups.map(({ name }) => name),
    }
  }
}
