import { fileURLToPath } from 'node:url'

const entries = {
  aitta: 'src/index.ts',
  'aitta/vanilla': 'src/vanilla.ts',
  'aitta/types': 'src/types.ts',
  'aitta/plugins': 'plugins/index.ts',
  'aitta/plugins/node': 'plugins/node.ts',
}

/** The package's entries, resolved to the source. */
export const aliases = Object.entries(entries).map(([name, file]) => ({
  find: new RegExp(`^${name}$`),
  replacement: fileURLToPath(new URL(`../../${file}`, import.meta.url)),
}))
