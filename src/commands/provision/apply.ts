import { Flags } from '@oclif/core'
import { confirm, yesFlag } from '../../lib/cli/confirm.js'
import { formatPlan, planJson, warnOfUnsupported } from '../../lib/cli/output/plan.js'
import { ProvisionCommand, pruneFlag } from '../../lib/cli/provision-command.js'
import { applyTopology } from '../../lib/provision/apply.js'
import { labelOf } from '../../lib/transport/admin.js'
import { counted } from '../../lib/units/count.js'

export default class Apply extends ProvisionCommand {
  static override summary = "Make the broker match the config's topology"
  static override description =
    'Safe to repeat, also after an interruption. Loses data only with --prune or --allow-replace, and then asks first.'
  static override examples = [
    '<%= config.bin %> provision apply --config orders.yaml --url nats://127.0.0.1:4222',
    '<%= config.bin %> provision apply --prune --allow-replace --yes',
  ]
  static override flags = {
    prune: pruneFlag,
    'allow-replace': Flags.boolean({
      summary: 'Replace what cannot be changed in place, and lower limits below what is stored',
    }),
    yes: yesFlag,
  }

  async run(): Promise<object> {
    const { flags } = await this.parse(Apply)
    const { connection, topology } = await this.connectWithTopology(flags)
    const applied = await applyTopology(connection, topology, {
      prune: flags.prune,
      allowReplace: flags['allow-replace'],
      review: async (plan) => {
        warnOfUnsupported(plan)
        this.log(formatPlan(plan, flags.prune))
        const losing = plan.changes.filter(({ loses }) => loses)
        const actions = losing.map(({ action, resource }) => `${action} ${labelOf(resource)}`)
        if (actions.length > 0) await confirm(actions.join(', '), flags)
      },
    })
    if (applied.changes.length > 0) this.log(`Applied ${counted(applied.changes.length, 'change')}.`)
    return planJson(applied)
  }
}
