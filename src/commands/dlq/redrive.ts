import { DlqCommand, selectionArgs, selectionFlags } from '../../lib/cli/dlq-command.js'
import { say } from '../../lib/cli/output/stderr.js'
import { counted } from '../../lib/units/count.js'

export default class DlqRedrive extends DlqCommand {
  static override summary = 'Give dead letters back to the group that failed them'
  static override description =
    'Select them by sequence, --where or --all. Each starts again at attempt 1, and no other group sees it again.'
  static override strict = false
  static override enableJsonFlag = true
  static override examples = [
    '<%= config.bin %> dlq redrive orders.created --group billing --all',
    '<%= config.bin %> dlq redrive orders.created 12 15 --group billing',
  ]
  static override args = selectionArgs
  static override flags = selectionFlags

  async run(): Promise<{ redriven: number }> {
    const parsed = await this.parse(DlqRedrive)
    const { queue, selection } = await this.select(parsed)
    const redriven = await queue.redrive(await queue.find(selection))
    if (!this.jsonEnabled()) say(`Redrove ${counted(redriven, 'dead letter')} to group ${parsed.flags.group}`)
    return { redriven }
  }
}
