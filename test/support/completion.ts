import { execa } from 'execa'
import { hivectl } from './cli.js'
import { tempFile } from './files.js'

/** Command lines, and what a shell should offer for their last word. */
export const COMPLETIONS = [
  ['hivectl publ', ['publish']],
  ['hivectl dlq re', ['redrive']],
  ['hivectl dlq redrive orders --gro', ['--group']],
  ['hivectl sub orders --output j', ['jsonl']],
]

const ASK = {
  // biome-ignore lint/suspicious/noTemplateCurlyInString: these are the shell's own braces
  bash: 'source "$1"; COMP_WORDS=($2); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _hivectl; printf "%s\\n" "${COMPREPLY[@]}"',
  fish: 'source $argv[2]; function hivectl; end; complete -C $argv[3] | cut -f1',
}

/** What the real shell offers for each of COMPLETIONS. */
export async function offeredBy(shell) {
  const script = tempFile('completion', (await hivectl(['completion', shell])).stdout)
  const ask = async (line) =>
    (await execa(shell, ['-c', ASK[shell], shell, script, line], { lines: true })).stdout
  return Promise.all(COMPLETIONS.map(async ([line]) => [line, await ask(line)]))
}
