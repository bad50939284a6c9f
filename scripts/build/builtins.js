const NAMED_IMPORT = /^import (\{[^}]*\}) from ("node:[^"]+");$/gm

/** Has chunks take Node's modules as `require` does. An `import` reads every export, and so loads the lazy ones. */
export const builtinsPlugin = {
  name: 'builtins',
  renderChunk: (code) =>
    code.replace(
      NAMED_IMPORT,
      (_line, names, id) => `const ${names.replaceAll(' as ', ': ')} = process.getBuiltinModule(${id});`,
    ),
}
