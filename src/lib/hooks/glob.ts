export function isGlob(text: string): boolean {
  return /[*?[]/.test(text)
}

/** As Python's fnmatch: `*` is any text, slashes included, `?` one character, and `[a-c]` or `[!a-c]` one of a set. */
export function globToRegExp(glob: string): RegExp {
  const source = glob.replace(
    /\*+|\?|\[(!?)([^\]]+)\]|[\\^$.+(){}[\]|]/g,
    (part, not: string, set?: string) => {
      if (set !== undefined) return `[${not && '^'}${set.replace(/[\\^[]/g, '\\$&')}]`
      if (part === '?') return '.'
      return part.startsWith('*') ? '.*' : `\\${part}`
    },
  )
  return new RegExp(`^${source}$`, 'u')
}
