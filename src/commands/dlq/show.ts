import { DlqCommand, selectionArgs, selectionFlags } from '../../lib/cli/dlq-command.js'
import { messagePrinter, outputFlags } from '../../lib/cli/output/messages.js'

export default class DlqShow extends DlqCommand {
  static override summary = 'Print chosen dead letters'
  static override description =
    'Select them by sequence, --where or --all. Exits 1 when a sequence does not exist.'
  static override strict = false
  static override examples = [
    '<%= config.bin %> dlq show orders.created 12 --group billing',
    '<%= config.bin %> dlq show orders.created 12 --group billing --output raw | ./invoice.sh',
  ]
  static override args = selectionArgs
  static override flags = { ...selectionFlags, ...outputFlags }

  async run(): Promise<void> {
    const parsed = await this.parse(DlqShow)
    await this.print(await this.select(parsed), messagePrinter(parsed.flags))
  }
}
