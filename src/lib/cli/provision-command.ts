import { Flags } from '@oclif/core'
import type { Connection } from '../bus/connection.js'
import { configPath, declaresTopology } from '../config/load.js'
import { HiveError } from '../errors.js'
import { expandTopology } from '../provision/declarations/expand.js'
import type { Topology } from '../transport/topology.js'
import { BusCommand } from './bus-command.js'
import type { ConnectionFlags } from './connection-flags.js'
import { warn } from './output/stderr.js'

export const pruneFlag = Flags.boolean({
  summary: 'Delete the streams, groups and buckets that are not declared',
})

/** A command that holds the config's declarations against a broker. */
export abstract class ProvisionCommand extends BusCommand {
  static override enableJsonFlag = true

  protected async connectWithTopology(
    flags: ConnectionFlags,
  ): Promise<{ connection: Connection; topology: Topology }> {
    const hint = 'Declare streams, queues or buckets in hivectl.yaml, or name the file with --config.'
    if (!configPath(flags)) throw new HiveError('config', 'there is no config file', { hint })
    const connection = await this.connect(flags)
    const { config, connector } = connection
    if (!declaresTopology(config)) {
      throw new HiveError('config', `${configPath(flags)} declares nothing to provision`, { hint })
    }
    if (connector.tenant)
      warn('Declared topics are provisioned as written: the tenant is not put before them')
    return { connection, topology: expandTopology(config.value) }
  }
}
