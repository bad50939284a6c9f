import { portFlag, ServeCommand, serverFlags } from '../../lib/cli/serve-command.js'

export default class ServeNats extends ServeCommand {
  static override summary = "Run a throwaway nats-server with JetStream, with the config's topology"
  static override description =
    'It listens on 127.0.0.1 with no login, and its data goes when it stops. A COMMAND gets HIVECTL_URL and NATS_URL, and decides the exit code.'
  static override usage = 'serve nats [FLAGS] [-- COMMAND...]'
  static override examples = [
    '<%= config.bin %> serve nats',
    '<%= config.bin %> serve nats --config orders.yaml -- npm test',
  ]
  static override flags = { port: portFlag(4222), ...serverFlags }

  async run(): Promise<void> {
    const command = this.takeCommandLine()
    await this.serveThrowaway('nats', (await this.parse(ServeNats)).flags, command)
  }
}
