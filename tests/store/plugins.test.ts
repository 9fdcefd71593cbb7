import aitta, { createInstance, defineStore, effect, use } from 'aitta/vanilla'
import { afterEach, expect, test, vi } from 'vitest'
import { changesOf, expectLogged, sleep } from '../support/helpers'

afterEach(() => aitta.clearPlugins())

function logger(log, name, id?) {
  const plugin = ({ store, onDispose }) => {
    if (!store.$id?.startsWith('logged')) return
    log.push(`${name} on ${store.$id}`)
    onDispose(() => log.push(`${name} off`))
  }
  return Object.assign(plugin, { id })
}

test('use reaches earlier and later stores, once each and in order', () => {
  const log = []
  const early = defineStore('logged 1', { state: {} })
  const a = logger(log, 'a')
  use(a)
    .use(a, () => logger(log, 'b'))
    .use(a)
  const late = defineStore('logged 2', { state: {} })
  expect(log.splice(0)).toEqual(['a on logged 1', 'b on logged 1', 'a on logged 2', 'b on logged 2'])
  expect([aitta.getPlugins().length, aitta.removePlugin(a), aitta.removePlugin(a)]).toEqual([2, true, false])
  early.$dispose()
  late.$dispose()
  expect(log).toEqual(['a off', 'a off', 'b off', 'b off'])
})

test("a store's own plugin wins over a global one with its id, and reaches no other store", () => {
  const log = []
  const store = defineStore('logged', { state: {} }).use(logger(log, 'own', 'x'))
  use(logger(log, 'global', 'x'))
  const other = defineStore('logged too', { state: {} }).use(logger(log, 'second', 'x'))
  expect(log).toEqual(['own on logged', 'global on logged too', 'global off', 'second on logged too'])
  store.$dispose()
  other.$dispose()
})

test("instances do not see each other's plugins, and have the global ones", () => {
  const log = []
  const [a, b] = [createInstance().use(logger(log, 'a', 'a')), createInstance()]
  a.defineStore('logged a', { state: {} })
  b.defineStore('logged b', { state: {} })
  use(logger(log, 'global'))
  b.dispose()
  expect(a.removePlugin('a')).toBe(true)
  expect(log).toEqual(['a on logged a', 'global on logged a', 'global on logged b', 'global off', 'a off'])
  a.dispose()
})

test('a plugin adds members by returning or assigning them, and they are not state', () => {
  const store = defineStore({ state: { n: 1 } }).use(({ store }) => {
    store.assigned = 1
    return {
      get $double() {
        return store.n * 2
      },
    }
  })
  store.n++
  expect([store.assigned, store.$double, JSON.stringify(store)]).toEqual([1, 4, '{"n":2}'])
  expect(() => store.use(() => ({ n: 1 }))).toThrow(/adds the member "n"/)
  expect(() => store.use({})).toThrow(/A plugin must be a function/)
})

test('an option that no plugin took warns', async () => {
  defineStore({ state: {}, persist: true, taken: true }).use(({ options }) => void options.taken)
  await sleep()
  expectLogged(/option "persist".*use\(persistent\(\)\)/)
})

test("a throw in beforeCommit undoes this store's part of the batch, unannounced, and reaches the writer", () => {
  const other = defineStore({ state: { n: 0 } })
  const store = defineStore({ state: { list: [] } }).use(({ store, beforeCommit }) => {
    beforeCommit(() => {
      if (store.list.length > 1) throw new Error('too long')
    })
  })
  const changes = changesOf(store)
  const lengths = []
  effect(() => void lengths.push(store.list.length))
  store.list.push(1)
  expect(() => store.$patch(state => void (state.list.push(2), other.n++))).toThrow('too long')
  expect([store.list, other.n, changes.length, lengths]).toEqual([[1], 1, 1, [0, 1]])
})

test('what beforeCommit writes is part of the batch, and an endless one gets an error', () => {
  const store = defineStore({ state: { n: 0, loops: 0 } }).use(({ store, beforeCommit }) => {
    beforeCommit(() => (store.loops ? store.loops++ : (store.n = Math.min(store.n, 5))))
  })
  const listener = vi.fn()
  store.$subscribeKey('n', listener)
  store.n = 9
  expect(listener.mock.calls).toEqual([[5, 0]])
  expect(() => store.loops++).toThrow(/keep triggering/)
  expect(store.loops).toBe(0)
})

test('intercept sees, changes and refuses single reads and writes, with their paths', () => {
  const after = []
  const store = defineStore({ state: { rows: [{ name: 'a', pin: 1 }] } }).use(({ intercept }) => {
    intercept({
      get: ({ path }) => (path.at(-1) === 'pin' ? { value: path.join('.') } : undefined),
      set: ({ op, value }) =>
        op === 'remove' ? false : typeof value === 'string' ? { value: value.trim() } : undefined,
      after: ({ path }) => after.push(path),
    })
  })
  store.rows.push({ name: '', pin: 2 })
  store.rows[1].name = ' b '
  store.rows.shift()
  expect(store.rows.map(row => `${row.name} ${row.pin}`)).toEqual(['a rows.0.pin', 'b rows.1.pin'])
  expect(after).toEqual([
    ['rows', 1],
    ['rows', 1, 'name'],
  ])
})

test('a plugin that is an arrow may return its unsubscribe', () => {
  const listener = vi.fn()
  const store = defineStore({ state: { n: 0 } }).use(
    ({ store }) => store.$subscribe(listener, { sync: true }),
    ({ store, onDispose }) => onDispose(store.$subscribe(listener, { sync: true })),
  )
  store.n++
  expect(listener).toHaveBeenCalledTimes(2)
})

test('a refusal that is caught does not let the rest of the batch past the guard', () => {
  const store = defineStore({ state: { n: 0, m: 0 } }).use(
    ({ store, beforeCommit }) => void beforeCommit(() => store.n < 0 && JSON.parse('')),
  )
  const write = () => {
    store.n = -1
    expect(() => store.$transaction(state => state.m++, { origin: 'mine' })).toThrow(SyntaxError)
  }
  expect(() => store.$patch(write)).toThrow(SyntaxError)
  expect(store.n).toBe(0)
})
