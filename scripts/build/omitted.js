// What bundled packages ask for and hivectl does without, each with the module that takes its place.
const OMITTED = {
  // With DEBUG set, oclif would print the command line and ioredis its login, secrets included.
  debug: 'module.exports = () => () => {}; module.exports.default = module.exports',
  // oclif would look for WSL at each start, and on Windows start PowerShell to ask for the shell's name.
  'wsl-utils': 'exports.isWsl = false',
}
const STAND_IN = '\0omitted:'
const COLLATING = 'a.id.localeCompare(b.id)'

export const omittedPlugin = {
  name: 'omitted',
  resolveId: {
    filter: { id: new RegExp(`^(${Object.keys(OMITTED).join('|')})$`) },
    handler: (id) => `${STAND_IN}${id}.cjs`,
  },
  load: {
    filter: { id: new RegExp(`^${STAND_IN}`) },
    handler: (id) => OMITTED[id.slice(STAND_IN.length, -'.cjs'.length)],
  },
  // oclif sorts the commands with a collator, whose tables take longer to load than the commands.
  transform: {
    filter: { id: /@oclif[\\/]core[\\/]lib[\\/]config[\\/]plugin\.js$/ },
    handler: (code) => code.replace(COLLATING, '(a.id < b.id ? -1 : 1)'),
  },
}
