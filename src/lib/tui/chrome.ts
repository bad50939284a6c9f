// The lines above and below the view.
import { harmless } from '../cli/output/harmless.js'
import { counted, formatCount } from '../units/count.js'
import { formatAge, formatRate } from './numbers.js'
import type { Prompt } from './prompt.js'
import type { Screen } from './screen.js'
import { clip, clipStart, spread, widthOf } from './text.js'

export function topLines(screen: Screen, width: number): string[] {
  return [statusLine(screen, width), tabsLine(screen, width), titleLine(screen, width)]
}

export function bottomLines(screen: Screen, width: number): string[] {
  const { prompt, notice, palette } = screen
  const told = notice ? ` ${palette[notice.tone](harmless(notice.message))}` : ''
  if (!prompt) return [told, footer(screen, width)]
  const question = harmless(prompt.question)
  if (prompt.text === undefined) {
    return [
      ` ${palette.yellow(palette.bold(question))}`,
      hints(screen, [
        ['y', 'yes'],
        ['n', 'no'],
      ]),
    ]
  }
  return [
    told ||
      hints(screen, [
        ['Enter', 'accept'],
        ['Esc', 'cancel'],
      ]),
    inputLine(screen, prompt, width),
  ]
}

function statusLine({ monitor, palette }: Screen, width: number): string {
  const { link, lost, gaps, topics, connection } = monitor
  const state =
    link.state === 'connected'
      ? palette.green('● connected')
      : palette.red(palette.bold(`○ reconnecting ${formatAge((Date.now() - link.since) / 1000)}`))
  const facts = [
    lost > 0 && palette.red(palette.bold(`${formatCount(lost)} lost`)),
    gaps > 0 && palette.yellow(counted(gaps, 'gap')),
    `${formatCount(topics.root.messages)} ${palette.dim('seen')}`,
    palette.bold(`${formatRate(topics.root.rate)}/s`),
  ]
  const left = ` ${state}  ${palette.dim(harmless(connection.transport.label))}`
  return spread(left, `${facts.filter(Boolean).join('  ')} `, width)
}

function tabsLine({ tabs, stack, palette, readOnly, monitor }: Screen, width: number): string {
  const names = tabs.map((tab, index) => {
    const isCurrent = tab === stack[0]?.view
    const name = isCurrent
      ? palette.inverse(palette.bold(` ${index + 1} ${tab.title} `))
      : ` ${palette.dim(`${index + 1}`)} ${tab.title} `
    return name + (tab.badge?.() ?? '')
  })
  const { tenant } = monitor.connection.connector
  const modes = [tenant && `@${tenant}`, readOnly && 'read-only'].filter(Boolean).join(' ')
  return spread(names.join(' '), modes && `${palette.magenta(modes)} `, width)
}

function titleLine({ stack, view, palette }: Screen, width: number): string {
  const path = palette.bold(harmless(stack.map(({ view: { title } }) => title).join(' › ')))
  const filter = view.filter ? ` ${palette.cyan(`/${harmless(view.filter)}`)}` : ''
  const summary = view.summary()
  const right = summary && ` ${summary} ${palette.dim('─')}`
  const left = clip(`${palette.dim('─')} ${path}${filter} `, width - widthOf(right))
  return left + palette.dim('─'.repeat(Math.max(width - widthOf(left + right), 0))) + right
}

/** When they do not all fit, the view's last keys go, so that help and quit stay. */
function footer(screen: Screen, width: number): string {
  const { actions, bindings } = screen
  const pairs = bindings.flatMap(([action, { help, hint }]): [string, string][] =>
    help && hint && actions[action] ? [[help[0].replace(/ .*/, ''), hint]] : [],
  )
  while (pairs.length > 2 && widthOf(hints(screen, pairs)) > width) pairs.splice(-3, 1)
  return hints(screen, pairs)
}

function hints({ palette }: Screen, pairs: [key: string, hint: string][]): string {
  return ` ${pairs.map(([key, hint]) => `${palette.cyan(key)} ${palette.dim(hint)}`).join('  ')}`
}

function inputLine({ palette }: Screen, { question, text = '' }: Prompt, width: number): string {
  return ` ${palette.cyan(question)}${clipStart(harmless(text), width - widthOf(question) - 3)}█`
}
