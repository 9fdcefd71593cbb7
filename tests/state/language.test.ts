import { computed, defineStore, toPlain } from 'aitta/vanilla'
import { expect, test, vi } from 'vitest'
import { changesOf, makeRows } from '../support/helpers'

test('symbol keys, and named keys on a list, are data', () => {
  const meta = Symbol()
  class Page extends Array {
    total = 0
  }
  const store = defineStore({ state: { user: { [meta]: { n: 1 } }, list: [1], page: null } })
  const changes = changesOf(store)
  const read = computed(() => [store.user[meta].n, store.list.next?.n])
  store.page = Object.assign(Page.of('a'), { total: 9 })
  const before = store.$snapshot()
  expect(read.value).toEqual([1, undefined])
  store.user[meta].n++
  store.list.next = { n: 1 }
  store.list.next.n++
  store.page.push('b')
  const after = store.$snapshot()
  expect([read.value, before.user[meta].n, after.user[meta].n, after.list.next]).toEqual([[2, 2], 1, 2, { n: 2 }])
  expect([after.page instanceof Page, after.page.total, toPlain(after).page.total]).toEqual([true, 9, 9])
  const copy = defineStore({ state: { user: { [meta]: { n: 1 } }, list: [1], page: null } })
  copy.$apply(changes)
  expect(copy.$snapshot()).toEqual(after)
})

test.each([
  ['a symbol key of an object', () => ({ a: 1 }), Symbol('note')],
  ['a symbol key of a list', () => [1], Symbol('note')],
  ['the one named key of a list', () => [1], 'note'],
  ['one of the named keys of a list', () => Object.assign([1], { total: 1 }), 'note'],
])('deleting %s takes it out of the snapshot', (_, create, key) => {
  const store = defineStore({ state: { value: create() } })
  store.value[key] = 'draft'
  expect(store.$snapshot().value[key]).toBe('draft')
  delete store.value[key]
  expect(Reflect.ownKeys(store.$snapshot().value)).toEqual(Reflect.ownKeys(create()))
})

test('a hidden property is left alone', () => {
  const store = defineStore({ state: { rows: [] } })
  const admin = { listeners: [] }
  store.rows.push(Object.defineProperty({ n: 1 }, 'admin', { value: admin }))
  const changes = changesOf(store)
  Object.defineProperty(store.rows, 'chart', { value: admin, writable: true, configurable: true })
  store.rows.chart = admin
  expect([store.rows[0].admin, store.rows.chart].every(value => value === admin)).toBe(true)
  expect([Object.keys(store.rows), Object.keys(store.$snapshot().rows[0]), changes]).toEqual([['0'], ['n'], []])
  expect([Object.isFrozen(admin), delete store.rows.chart, 'chart' in store.rows]).toEqual([false, true, false])
})

test('an object that inherits from state gets its own properties', () => {
  const store = defineStore({ state: { user: { name: 'a' }, n: 1 }, getters: { double: state => state.n * 2 } })
  const [user, state] = [Object.create(store.user), Object.create(store)]
  user.name = 'b'
  state.n = 5
  expect([user.name, state.n, store.$snapshot(), state.user.name]).toEqual(['b', 5, { user: { name: 'a' }, n: 1 }, 'a'])
})

test('a proxy around state reads and writes it', () => {
  const store = defineStore({ state: { list: [3], n: 1 }, getters: { double: state => state.n * 2 } })
  const [list, state, whole] = [store.list, store.$state, store].map(target => new Proxy(target, {}))
  list.push(1, 2)
  list.sort()
  list.shift()
  state.n++
  whole.n++
  expect([store.$snapshot(), state.double, whole.double, list.map(n => n)]).toEqual([
    { list: [2, 3], n: 3 },
    6,
    6,
    [2, 3],
  ])
})

test('a setter that keeps its value outside state tells the readers of its key', () => {
  let level = 1
  const store = defineStore({ state: { volume: null }, getters: { shown: state => state.volume.level } })
  store.volume = {
    get level() {
      return level
    },
    set level(next) {
      level = next
    },
  }
  expect(store.shown).toBe(1)
  store.volume.level = 2
  expect(store.shown).toBe(2)
})

test('a Date is reactive under fake timers, and after them', () => {
  const before = new Date(0)
  vi.useFakeTimers()
  vi.stubGlobal('Date', class Fake extends Date {})
  const store = defineStore({
    state: () => ({ dates: [before, new Date(0)] }),
    getters: { times: s => s.dates.map(Number) },
  })
  expect(store.times).toEqual([0, 0])
  for (const date of store.dates) date.setTime(5)
  expect([store.times, store.$snapshot().dates.map(Number)]).toEqual([
    [5, 5],
    [5, 5],
  ])
})

test.each(['map', 'filter', 'reduce', 'reduceRight'])(
  '%s of a live list skips holes, and what is added meanwhile',
  name => {
    const run = list => {
      const calls = []
      const result = list[name]((...args) => {
        calls.push(args.slice(0, -1))
        list.push(9)
        delete list[3]
        return calls.length % 2
      })
      return [calls, result]
    }
    const create = () => Object.assign(new Array(7), { 1: 1, 2: undefined, 3: 3, 5: 5 })
    expect(run(defineStore({ state: { list: create() } }).list)).toStrictEqual(run(create()))
  },
)

test('the methods of a live list hand out live items, and act as the built-in ones do', () => {
  const store = defineStore({ state: { rows: makeRows(3) } })
  const { rows } = store
  const isLast = row => row.id === 2
  const results = [
    rows.find(isLast),
    rows.findLast(isLast),
    rows.filter(isLast)[0],
    rows.slice(-1)[0],
    rows.reduce((_, row) => row),
    rows.reduceRight(row => row),
    [...rows][2],
    rows.flatMap(row => [row])[2],
    rows.at(-1),
    Object.getOwnPropertyDescriptor(rows, 2).value,
  ]
  expect(results.map(row => row === rows[2])).toEqual(results.map(() => true))
  expect(() => rows.map()).toThrow(TypeError)
  rows.length = 0
  expect(() => rows.reduce(Math.max)).toThrow(TypeError)
  expect(() => (rows.length = -1)).toThrow(RangeError)
})
