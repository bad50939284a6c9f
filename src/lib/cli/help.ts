import { type Command, CommandHelp, Help } from '@oclif/core'
import { flagsFirst } from './misspelling.js'

/** oclif's help, with a usage line that does not repeat every flag, and with the short aliases. */
export default class HiveHelp extends Help {
  override async showHelp(argv: string[]): Promise<void> {
    // oclif answers `dlq --group g purge` as it does `dlq`, with help and exit 0, though nothing was done.
    const isTopicAlone = argv.length === 1 && this.config.findTopic(argv[0] ?? '') !== undefined
    if (isTopicAlone && process.argv.slice(2).length > 1) throw flagsFirst(this.config)
    return super.showHelp(argv)
  }

  protected override getCommandHelpClass(command: Command.Loadable): CommandHelp {
    const shown = { ...command, usage: usageOf(command), aliases: command.hiddenAliases }
    return new CommandHelp(shown, this.config, this.opts)
  }
}

export function usageOf({ id, usage, args, flags, strict }: Command.Cached): string[] {
  if (usage) return [usage].flat()
  const names = Object.values(args).map(({ name, required }, index, all) => {
    const word = `${name.toUpperCase()}${strict === false && index === all.length - 1 ? '...' : ''}`
    return required ? word : `[${word}]`
  })
  const needed = Object.values(flags).flatMap((flag) =>
    flag.required ? `--${flag.name} ${flag.name.toUpperCase()}` : [],
  )
  return [[id.replaceAll(':', ' '), ...names, ...needed, '[FLAGS]'].join(' ')]
}
