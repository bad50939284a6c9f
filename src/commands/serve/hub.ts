import { Flags } from '@oclif/core'
import { configFlags, varsOf } from '../../lib/cli/connection-flags.js'
import { durationFlag, REPEATABLE } from '../../lib/cli/flags.js'
import { say, warn } from '../../lib/cli/output/stderr.js'
import { portFlag, ServeCommand } from '../../lib/cli/serve-command.js'
import { stopSignal } from '../../lib/cli/stop.js'
import { loadConfig } from '../../lib/config/load.js'
import { declaredHub, hostHub } from '../../lib/config/servers.js'
import { parseSize } from '../../lib/units/size.js'

export default class ServeHub extends ServeCommand {
  static override summary = 'Run the built-in WebSocket broker'
  static override description =
    "The hub carries live messages between hivectl processes and eventhive's Python clients. It stores nothing. Defaults come from the config's servers section, and flags win."
  static override usage = 'serve hub [FLAGS] [-- COMMAND...]'
  static override examples = [
    '<%= config.bin %> serve hub',
    '<%= config.bin %> serve hub -- npm test',
    '<%= config.bin %> serve hub --host 0.0.0.0 --broadcast my-hive',
    '<%= config.bin %> serve hub --port 0 --origin http://localhost:3000',
    '<%= config.bin %> serve hub --host 0.0.0.0 --token "$TOKEN" --tlscert hub.pem --tlskey hub.key',
  ]
  static override flags = {
    config: configFlags.config,
    var: configFlags.var,
    name: Flags.string({ helpValue: '<name>', summary: "Which of the config's servers to run" }),
    host: Flags.string({ helpValue: '<address>', summary: 'The address to bind. Default: 127.0.0.1' }),
    port: portFlag(8085),
    path: Flags.string({ helpValue: '<path>', summary: "The URL's path. Default: /pubsub" }),
    broadcast: Flags.string({
      helpValue: '<name>',
      summary: 'Announce the hub on the local network under this name',
    }),
    token: Flags.string({ env: 'HIVECTL_HUB_TOKEN', summary: 'Admit only clients with this token' }),
    origin: Flags.string({
      ...REPEATABLE,
      helpValue: '<url>',
      summary: 'Admit web pages from this origin; * for all',
    }),
    tlscert: Flags.string({ helpValue: '<file>', summary: "The hub's TLS certificate" }),
    tlskey: Flags.string({ helpValue: '<file>', summary: "The hub's TLS private key" }),
    tlsca: Flags.string({
      helpValue: '<file>',
      summary: 'Admit only clients with a certificate from this authority',
    }),
    'max-frame': Flags.custom<number>({ parse: async (text) => parseSize(text) })({
      helpValue: '<size>',
      summary: 'The largest frame, and so the largest message. Default: 16MB',
    }),
    'stall-timeout': durationFlag({
      summary: 'Cut off a subscriber that reads nothing for this long. Default: 10s',
    }),
  }

  async run(): Promise<void> {
    const command = this.takeCommandLine()
    const { flags } = await this.parse(ServeHub)
    const config = await loadConfig({ config: flags.config, vars: varsOf(flags) }, process.env, {
      secretIsOptional: true,
    })
    const server = declaredHub(config, flags.name)
    const signal = stopSignal()
    // A command is promised a hub of its own, and --broadcast asks for one.
    const other = command || flags.broadcast ? undefined : await server?.findOther(signal)
    if (other) return say(`No hub is needed: one of that name runs at ${other}`)
    if (signal.aborted) return

    const declared = server?.options ?? {}
    const token = flags.token ?? declared.token
    const options = {
      host: flags.host ?? declared.host,
      port: flags.port ?? declared.port ?? (command && 0),
      path: flags.path ?? declared.path,
      token,
      origins: flags.origin ?? declared.origins,
      tlsCert: flags.tlscert ?? declared.tlsCert,
      tlsKey: flags.tlskey ?? declared.tlsKey,
      tlsCa: flags.tlsca,
      maxFrame: flags['max-frame'],
      stallTimeout: flags['stall-timeout'],
      warn,
    }
    const hub = await hostHub(options, flags.broadcast ?? server?.announceAs)
    this.defer(() => hub.close())
    if (!hub.isLoopback && !token && !flags.tlsca) {
      warn('Anyone who can reach this machine can publish and listen. Restrict that with --token.')
    }
    say(`Listening on ${hub.url}${hub.isLoopback ? '' : ' and open to the network'}`)
    const url = token ? hub.url.replace('//', `//${encodeURIComponent(token)}@`) : hub.url
    await this.serve({ url }, flags, command)
  }
}
