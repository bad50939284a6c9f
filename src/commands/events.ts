import { HiveCommand } from '../lib/cli/command.js'
import { textArg } from '../lib/cli/flags.js'
import { formatEvents } from '../lib/cli/output/events.js'
import { say, warn } from '../lib/cli/output/stderr.js'
import { type ListedEvent, listEvents } from '../lib/modules/events.js'

export default class Events extends HiveCommand {
  static override summary = 'List the events that a module declares'
  static override description =
    'Shows typed events and hook events with their help, their schema and where each is declared. It runs the file, all that it imports and the plugins in HIVECTL_PLUGINS. What they print goes to stderr.'
  static override enableJsonFlag = true
  static override examples = [
    '<%= config.bin %> events src/events.ts',
    "<%= config.bin %> events app.js --json | jq -r '.[].name'",
  ]
  static override args = {
    file: textArg({ required: true, description: 'A JavaScript or TypeScript module' }),
  }

  async run(): Promise<ListedEvent[]> {
    const { args } = await this.parse(Events)
    const { stdout, stderr } = process
    const { write } = stdout
    stdout.write = stderr.write.bind(stderr)
    const events = await listEvents(args.file, warn).finally(() => Object.assign(stdout, { write }))
    if (events.length > 0) this.log(formatEvents(events))
    else if (!this.jsonEnabled()) say(`${args.file} declares no events`)
    return events
  }
}
