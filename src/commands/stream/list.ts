import { Flags } from '@oclif/core'
import { BusCommand } from '../../lib/cli/bus-command.js'
import { say } from '../../lib/cli/output/stderr.js'
import { formatStreams, streamJson } from '../../lib/cli/output/streams.js'
import { listStreams } from '../../lib/provision/streams.js'

export default class List extends BusCommand {
  static override summary = "List the streams, with their sizes and their groups' backlogs"
  static override enableJsonFlag = true
  static override hiddenAliases = ['stream:ls']
  static override examples = [
    '<%= config.bin %> stream list --url nats://127.0.0.1:4222',
    '<%= config.bin %> stream list --all --json',
  ]
  static override flags = {
    all: Flags.boolean({
      summary: 'Also list the streams that are kept for groups, and for the broker itself',
    }),
  }

  async run(): Promise<object> {
    const { flags } = await this.parse(List)
    const streams = (await listStreams(await this.connect(flags))).filter(({ owner }) => flags.all || !owner)
    if (streams.length > 0) this.log(formatStreams(streams))
    else if (!this.jsonEnabled()) say('There are no streams.')
    return { streams: streams.map(streamJson) }
  }
}
