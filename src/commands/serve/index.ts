import ServeHub from './hub.js'

export default class Serve extends ServeHub {
  static override summary = 'Run a broker: the built-in hub, unless another is named'
  static override usage = 'serve [FLAGS] [-- COMMAND...]'
  static override examples = ['<%= config.bin %> serve', '<%= config.bin %> serve --port 9000']
}
