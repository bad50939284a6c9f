// Writes the committed files that derive from the source. With --check, fails when one is stale.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { fileURLToPath } from 'node:url'
import { manifest } from './generate/manifest.js'
import { PROMISES, promises } from './generate/promises.js'
import { reference } from './generate/reference.js'
import { schemas } from './generate/schemas.js'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))

const commands = await manifest()
const files = {
  [PROMISES]: promises(commands),
  'docs/commands.md': reference(commands),
  'oclif.manifest.json': `${JSON.stringify(commands, null, 2)}\n`,
  ...(await schemas()),
}

for (const [path, content] of Object.entries(files)) {
  if (existsSync(path) && readFileSync(path, 'utf8') === content) continue
  if (process.argv.includes('--check')) {
    console.error(`${path} is stale. Run \`npm run generate\` and commit the result.`)
    process.exitCode = 1
  } else {
    mkdirSync(dirname(path), { recursive: true })
    writeFileSync(path, content)
  }
}
