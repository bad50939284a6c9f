import { readdirSync, readFileSync } from 'node:fs'

interface Listed {
  pid: number
  parent: number
  group: number
}

/** These process groups, and on Linux also those that their members' descendants have made for themselves. */
export function familyGroups(leaders: readonly number[]): number[] {
  const groups = new Set(leaders)
  const members = new Set<number>()
  const all = process.platform === 'linux' ? listProcesses() : []
  for (let known = -1; known < members.size; ) {
    known = members.size
    for (const { pid, parent, group } of all) {
      if (!groups.has(group) && !members.has(parent)) continue
      members.add(pid)
      groups.add(group)
    }
  }
  return [...groups]
}

function listProcesses(): Listed[] {
  return orNone(() => readdirSync('/proc'))
    .filter((name) => /^\d+$/.test(name))
    .flatMap((pid) =>
      orNone(() => {
        // The fields follow the program's name, which may itself hold spaces and brackets.
        const stat = readFileSync(`/proc/${pid}/stat`, 'latin1')
        const [_state, parent, group] = stat.slice(stat.lastIndexOf(')') + 2).split(' ')
        return [{ pid: Number(pid), parent: Number(parent), group: Number(group) }]
      }),
    )
}

/** A process may end between being listed and being read. */
function orNone<T>(read: () => T[]): T[] {
  try {
    return read()
  } catch {
    return []
  }
}
