import { Flags } from '@oclif/core'
import { HiveCommand } from '../lib/cli/command.js'
import { confirm, yesFlag } from '../lib/cli/confirm.js'
import { textArg } from '../lib/cli/flags.js'
import { harmless } from '../lib/cli/output/harmless.js'
import { say } from '../lib/cli/output/stderr.js'
import { formatTable } from '../lib/cli/output/table.js'
import { TEMPLATES, templateNamed } from '../lib/init/templates.js'
import { type WrittenFile, writeTemplate } from '../lib/init/write.js'

type Listing = { name: string; summary: string; files: string[] }[]

export default class Init extends HiveCommand {
  static override summary = 'Write a config, scenario or workflow to start from'
  static override description = 'With no TEMPLATE it lists them. It asks before it overwrites a file.'
  static override examples = [
    '<%= config.bin %> init',
    '<%= config.bin %> init nats',
    '<%= config.bin %> init scenario --dir services/billing',
  ]
  static override enableJsonFlag = true
  static override args = { template: textArg({ description: 'The template to write' }) }
  static override flags = {
    dir: Flags.string({ default: '.', helpValue: '<folder>', summary: 'Where to write' }),
    yes: yesFlag,
  }

  async run(): Promise<Listing | WrittenFile[]> {
    const { args, flags } = await this.parse(Init)
    if (args.template === undefined) return this.#list()
    const template = templateNamed(args.template)
    const files = await writeTemplate(template, {
      root: this.config.root,
      folder: flags.dir,
      consent: (paths) => confirm(`overwrite ${paths.join(' and ')}`, flags),
    })
    for (const { action, path } of files) this.log(`${action} ${harmless(path)}`)
    say(`Next${flags.dir === '.' ? '' : `, in ${flags.dir}`}: ${template.next}`)
    return files
  }

  #list(): Listing {
    const listing = TEMPLATES.map(({ name, summary, files }) => ({
      name,
      summary,
      files: Object.values(files),
    }))
    const rows = listing.map(({ name, summary, files }) => [name, summary, files.join(', ')])
    this.log(formatTable(['TEMPLATE', 'WHAT IT IS', 'WRITES'], rows))
    return listing
  }
}
