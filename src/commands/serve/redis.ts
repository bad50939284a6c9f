import { portFlag, ServeCommand, serverFlags } from '../../lib/cli/serve-command.js'

export default class ServeRedis extends ServeCommand {
  static override summary = "Run a throwaway redis-server, with the config's topology"
  static override description =
    'It listens on 127.0.0.1 with no login, and its data goes when it stops. A COMMAND gets HIVECTL_URL and REDIS_URL, and decides the exit code.'
  static override usage = 'serve redis [FLAGS] [-- COMMAND...]'
  static override examples = [
    '<%= config.bin %> serve redis',
    '<%= config.bin %> serve redis --config orders.yaml -- npm test',
  ]
  static override flags = { port: portFlag(6379), ...serverFlags }

  async run(): Promise<void> {
    const command = this.takeCommandLine()
    await this.serveThrowaway('redis', (await this.parse(ServeRedis)).flags, command)
  }
}
