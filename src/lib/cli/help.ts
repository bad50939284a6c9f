import { type Command, CommandHelp, Help } from '@oclif/core'

/** oclif's help, with a usage line that does not repeat every flag, and with the short aliases. */
export default class HiveHelp extends Help {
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
