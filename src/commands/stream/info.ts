import { BusCommand } from '../../lib/cli/bus-command.js'
import { textArg } from '../../lib/cli/flags.js'
import { formatStream, streamJson } from '../../lib/cli/output/streams.js'
import { streamStatus } from '../../lib/provision/streams.js'

export default class Info extends BusCommand {
  static override summary = "Show a stream's settings, contents and groups"
  static override enableJsonFlag = true
  static override examples = [
    '<%= config.bin %> stream info ORDERS --url nats://127.0.0.1:4222',
    '<%= config.bin %> stream info orders.created --url redis://127.0.0.1:6379 --json',
  ]
  static override args = {
    stream: textArg({ required: true, description: 'Its name, as `stream list` shows it' }),
  }

  async run(): Promise<object> {
    const { args, flags } = await this.parse(Info)
    const status = await streamStatus(await this.connect(flags), args.stream)
    this.log(formatStream(status))
    return streamJson(status)
  }
}
