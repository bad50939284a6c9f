import { Args } from '@oclif/core'
import { HiveCommand } from '../lib/cli/command.js'
import { completionScript, SHELLS } from '../lib/cli/completion.js'
import { writeOut } from '../lib/cli/output/stdout.js'

export default class Completion extends HiveCommand {
  static override summary = 'Print the script that makes a shell complete commands and flags'
  static override examples = [
    `echo 'eval "$(<%= config.bin %> completion bash)"' >> ~/.bashrc`,
    `echo 'eval "$(<%= config.bin %> completion zsh)"' >> ~/.zshrc`,
    '<%= config.bin %> completion fish > ~/.config/fish/completions/<%= config.bin %>.fish',
  ]
  static override args = {
    shell: Args.option({ options: SHELLS })({ required: true, ignoreStdin: true, description: 'The shell' }),
  }

  async run(): Promise<void> {
    const { args } = await this.parse(Completion)
    await writeOut(completionScript(args.shell, this.config.commands))
  }
}
