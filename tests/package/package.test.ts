import { buildSync } from 'esbuild'
import { cpSync, existsSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { bundle, CORE, PERSISTED } from '../bench/size'
import { createProject, pack, pinned, run, scratchDirectory, writeFiles } from '../support/consumer'

const scratch = scratchDirectory()
const projects = {}
let tarball

const tsc = (project: string, files: string[], ...flags: string[]) =>
  run(
    project,
    resolve('node_modules/.bin/tsc'),
    '--strict',
    '--target',
    'es2022',
    '--jsx',
    'react-jsx',
    '--outDir',
    'out',
    ...flags,
    ...files,
  )

beforeAll(() => {
  tarball = pack(scratch)
  const repository = join(scratch, 'repository')
  for (const file of run('.', 'git', 'ls-files', '-co', '--exclude-standard').trim().split('\n'))
    if (existsSync(file)) cpSync(file, join(repository, file))
  for (const args of [['init'], ['add', '.'], ['commit', '-m', 'Copy']])
    run(repository, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args)

  const react = ['react', 'react-dom', '@types/react', '@types/react-dom'].map(pinned)
  const forExamples = [
    'zod',
    'yjs',
    'y-websocket',
    'y-indexeddb',
    'vitest',
    '@testing-library/react',
    '@testing-library/dom',
  ].map(pinned)
  projects.pack = createProject(join(scratch, 'pack'), [tarball, ...react, ...forExamples])
  projects.git = createProject(join(scratch, 'git'), [`git+file://${repository}`, ...react])
  projects.bare = createProject(join(scratch, 'bare'), [tarball])
})
afterAll(() => rmSync(scratch, { recursive: true }))

describe.each(['pack', 'git'])('installed from %s', source => {
  test.each([
    ['mjs', 'await import'],
    ['cjs', 'require'],
  ])('a store renders, persists and loads in a second process (%s)', (extension, load) => {
    const program = `
      const { defineStore, useStore, default: aitta } = ${load}('aitta')
      const { createElement } = ${load}('react')
      aitta.use((${load}('aitta/plugins')).persistent({ storage: (${load}('aitta/plugins/node')).fileStorage('${extension}') }))
      const store = defineStore({ state: { n: 0 }, getters: { double: state => state.n * 2 }, persist: true })
      store.n++
      console.log((${load}('react-dom/server')).renderToString(createElement(() => useStore(store).double)))`
    writeFiles(projects[source], { [`app.${extension}`]: program })
    expect([0, 1].map(() => run(projects[source], 'node', `app.${extension}`))).toEqual(['2\n', '4\n'])
  })

  test("valtio-define's entries give the very function `persistent`", () => {
    const program = `
      const { persistent } = require('aitta/plugins')
      const entries = [require('aitta/plugins/persist'), require('aitta/plugins/persistent')]
      console.log(entries.flatMap(Object.values).map(value => value === persistent).join())`
    expect(run(projects[source], 'node', '--input-type=commonjs', '-e', program)).toBe(
      'true,true,true,true,true,true\n',
    )
  })

  test.each([
    ['bundler', 'esnext', 'ts'],
    ['nodenext', 'nodenext', 'mts'],
    ['nodenext', 'nodenext', 'cts'],
  ])(
    'types and augmentations resolve under %s (%s, .%s), and a store can be exported',
    (resolution, module, extension) => {
      const program = `
      import { createInstance, createScope, defineStore, useField, useStore, useStoreState, type ActionsTree, type Getters, type Plugin } from 'aitta'
      import { at, persistent, resource, stage } from 'aitta/plugins'
      import { fileStorage } from 'aitta/plugins/node'
      import * as vanilla from 'aitta/vanilla'
      import persistByDefault, { persist, type PersistentOptions } from 'aitta/plugins/persist'
      declare module 'aitta' {
        interface StoreDefineOptions<S extends object> { label?: keyof S }
        interface StoreOptions { $label: string }
      }
      const saving: PersistentOptions<{ n: number }> = { paths: ['n'] }
      export const label: string = defineStore({ state: { n: 0 }, label: 'n', persist: saving }).use(persist(), persistByDefault()).$label
      declare module 'aitta/types' {
        interface StoreDefine<S extends object, A extends ActionsTree, G extends Getters<any>> { logger?: { level: string } }
        interface PluginMembers<S extends object, A extends ActionsTree, G extends Getters<any>> { $level: string }
      }
      export const logger: Plugin = ({ options }) => ({ $level: options.logger?.level })
      export const store = defineStore({
        state: { n: 0, rows: [{ id: 1 }] },
        getters: { double() { return this.n * 2 }, code: { get() { return '' + this.double }, set(text: string) { this.n = +text } } },
        actions: { add() { return this.double }, self() { return this.$state.rows } },
        logger: { level: 'info' },
        persist: { storage: fileStorage('.') },
      }).use(persistent(), logger)
      export const plain = vanilla.defineStore({ state: { n: 0 }, persist: true })
      export const inferred = [createInstance(), vanilla.createInstance(), vanilla.use(), createScope(), store.$state, store.$snapshot(), at(store, 'n'), stage(store), resource(() => 1)] as const
      export const useAll = () => [useStore(store), useStoreState(store, 'rows'), useField(store, 'n'), store.$signal().rows] as const
      export const members: [string, boolean, number] = [store.$level, plain.$persist.hydrated, store.add()]
      // @ts-expect-error the option is typed
      defineStore({ state: {}, logger: { level: 1 } })`
      writeFiles(projects[source], { [`typed.${extension}`]: program })
      expect(
        tsc(
          projects[source],
          [`typed.${extension}`],
          '--declaration',
          '--module',
          module,
          '--moduleResolution',
          resolution,
          '--types',
          'react',
        ),
      ).toBe('')
    },
  )
})

test('publint and Are The Types Wrong pass', () => {
  expect(run('.', 'npx', 'publint', '--strict', tarball)).toContain('All good')
  expect(run('.', 'npx', 'attw', tarball)).toContain('No problems found')
})

test('aitta/vanilla and aitta/plugins work with React not installed', () => {
  const program = `
    import { defineStore } from 'aitta/vanilla'
    import { history } from 'aitta/plugins'
    const store = defineStore({ state: { n: 1 }, history: true }).use(history())
    store.n++
    store.$history.undo()
    console.log(store.n)`
  expect([
    existsSync(join(projects.bare, 'node_modules/react')),
    run(projects.bare, 'node', '--input-type=module', '-e', program),
  ]).toEqual([false, '1\n'])
})

test('Yjs is installed only by those who ask for it', () =>
  expect(existsSync(join(projects.bare, 'node_modules/yjs'))).toBe(false))

test('importing aitta works in a server component', () => {
  const program = "import { defineStore } from 'aitta'; console.log(defineStore({ state: { n: 1 } }).n)"
  expect(run(projects.pack, 'node', '--conditions=react-server', '--input-type=module', '-e', program)).toBe('1\n')
})

test('an app bundles only the plugins that it imports', () => {
  const filesFor = names => bundle(`export { ${names} } from 'aitta/plugins'`, projects.pack).files.join()
  expect(filesFor('persistent')).toMatch(/persistence\/session/)
  expect(filesFor('persistent')).not.toMatch(/idb|indexeddb|plugins\/(?!persistence|shared)/)
  expect(filesFor('history')).not.toMatch(/structure-id|plugins\/(?!history|shared)/)
})

// These hold the sizes where they are, which is over the limits in tests/bench/targets.js.
test('the core does not grow', () => expect(bundle(CORE, projects.pack).bytes).toBeLessThan(31_000))

test('nor does it with persistence', () => expect(bundle(PERSISTED, projects.pack).bytes).toBeLessThan(57_000))

test('the exports are these, and each is a promise', () => {
  const program = `console.log(JSON.stringify(await Promise.all(['', '/vanilla', '/plugins', '/plugins/node', '/plugins/yjs'].map(async entry => Object.keys(await import('aitta' + entry))))))`
  const [main, vanilla, plugins, node, yjs] = JSON.parse(
    run(projects.pack, 'node', '--input-type=module', '-e', program),
  )
  const names = text => text.split(' ')
  expect(vanilla).toEqual(
    names(
      'acceptHMRUpdate batch computed createInstance createScope default defineStore deserialize effect invert kindOf live lookUp parentOf parsePath plugins reactive ref serialize toPlain touch untracked use valueClass watch',
    ),
  )
  expect(main).toEqual(
    [
      ...vanilla,
      ...names(
        'StoreProvider storeToState storeToStates useField useGetters useInstance useLocalStore useMutable useResource useStore useStoreState useStoreStates',
      ),
    ].sort(),
  )
  expect(plugins).toEqual(
    names(
      'at devtools history hooks indexedDBStorage memoryStorage models parentOf persist persistent reconcile resource rootOf stage sync validate',
    ),
  )
  expect(node).toEqual(['fileStorage'])
  expect(yjs).toEqual(['yjs'])
})

describe('the manual', () => {
  const pages = ['README.md', ...readdirSync('docs').flatMap(name => (name.endsWith('.md') ? `docs/${name}` : []))]
  const fileOf = page => `examples/${page.replace(/\W/g, '-')}.tsx`

  /** A page's examples make one module, with any declarations that it has in comments. */
  const examplesOf = page =>
    [...readFileSync(page, 'utf8').matchAll(/```tsx?\n([^]*?)```|<!-- (declare .*) -->/g)]
      .map(([, code, hidden]) => code ?? hidden)
      .join('\n')

  test('every example type-checks', () => {
    // tests/libraries checks that page, in an app that has its libraries.
    const checked = pages.filter(page => page !== 'docs/libraries.md')
    const files = Object.fromEntries(checked.map(page => [fileOf(page), `${examplesOf(page)}\nexport {}`]))
    writeFiles(projects.pack, files)
    const flags = ['--noEmit', '--skipLibCheck', '--module', 'esnext', '--moduleResolution', 'bundler']
    expect(tsc(projects.pack, [...Object.keys(files), 'node_modules/aitta/dist/plugins.d.mts'], ...flags)).toBe('')
  })

  test.each(['docs/plugins.md', 'docs/writing-a-plugin.md'])(
    'the examples of %s run, and print what they say',
    page => {
      const contents = examplesOf(page)
      buildSync({
        stdin: { contents, loader: 'tsx' },
        format: 'esm',
        jsx: 'automatic',
        outfile: join(projects.pack, 'example.js'),
      })
      const promised = [...contents.matchAll(/console\.log\(.*\) \/\/ (.*)/g)].map(([, text]) => text).join('')
      expect(run(projects.pack, 'node', 'example.js').replace(/\s/g, '')).toBe(promised.replace(/\s/g, ''))
    },
  )

  test('every link leads somewhere', () => {
    const broken = pages.flatMap(page =>
      [...readFileSync(page, 'utf8').matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)].flatMap(([link, file, anchor]) => {
        const target = file ? join(dirname(page), file) : page
        const hasAnchor = () =>
          new RegExp(`^#+ ${anchor.replaceAll('-', ' ')}$`, 'im').test(readFileSync(target, 'utf8'))
        return existsSync(target) && (!anchor || hasAnchor()) ? [] : `${page}: ${link}`
      }),
    )
    expect(broken).toEqual([])
  })
})
