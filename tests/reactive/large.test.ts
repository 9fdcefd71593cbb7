import { computed, defineStore, effect, toPlain } from 'aitta/vanilla'
import { expect, test } from 'vitest'
import { changesOf, makeRows, survivors } from '../support/helpers'

test('subscribers to paths by id share one pass over the list, and follow moves and new ids', () => {
  let reads = 0
  const rows = makeRows(200).map(({ id }) => ({
    name: id,
    label: `row ${id}`,
    get id() {
      return (reads++, this.name)
    },
  }))
  const store = defineStore({ state: { rows } })
  const heard = []
  for (let id = 0; id < 200; id++) store.$subscribeKey(`rows:${id}.label`, label => heard.push([id, label]))
  expect(reads).toBe(200)
  store.rows.reverse()
  store.rows[0].label = 'last'
  expect(reads).toBe(400)
  store.rows[1].name = 3
  expect(heard.sort()).toEqual([
    [198, undefined],
    [199, 'last'],
    [3, 'row 198'],
  ])
})

test('a long insertion keeps the items and the holes after it', () => {
  const plain = Object.assign([], { 0: 'a', 1: 'b', 3: 'd' })
  const store = defineStore({ state: { list: plain } })
  const items = Array.from({ length: 25_001 }, (_, i) => i)
  for (const list of [plain, store.list]) list.splice(1, 1, ...items)
  expect(Object.entries(store.list)).toEqual(Object.entries(plain))
})

test('edits between shifts are reported at the right index', () => {
  const store = defineStore({ state: { queue: makeRows(700) } })
  const changes = changesOf(store)
  for (let i = 0; i < 600; i++) {
    store.queue.shift()
    store.queue[i % 7].label = `edit ${i}`
  }
  const indexes = changes.filter(change => change.op === 'replace').map(change => change.path[1])
  expect(indexes).toEqual(Array.from({ length: 600 }, (_, i) => i % 7))
})

test("a Set's snapshot, current or old, knows its members in every form", () => {
  const store = defineStore({ state: { rows: makeRows(2), chosen: new Set() } })
  store.chosen.add(store.rows[0]).add(undefined)
  const old = store.$snapshot()
  store.rows[0].done = true
  const now = store.$snapshot()
  for (const { chosen } of [old, now])
    for (const { rows } of [old, now, store]) expect(rows.map(row => chosen.has(row))).toEqual([true, false])
})

test('a snapshot that goes to two keys at once stays itself at its own, and is a copy at the other', () => {
  const store = defineStore({ state: { draft: null, user: { name: 'a' } } })
  const { user } = store.$snapshot()
  store.$patch({ draft: user, user })
  store.draft.name = 'b'
  expect(store.$snapshot().user).toBe(user)
})

test('state keeps nothing of a missing key that an unwatched getter read', async () => {
  const store = defineStore({ state: { cache: new Map() } })
  const keys = Array.from({ length: 20 }, () => {
    const key = {}
    expect(computed(() => store.cache.has(key)).value).toBe(false)
    return new WeakRef(key)
  })
  expect([await survivors(keys), store.cache.size]).toEqual([0, 0])
})

test('a getter that read a missing key before it was watched still hears of it', () => {
  const store = defineStore({ state: { byId: {} } })
  const found = computed(() => store.byId.a ?? store.byId.a)
  const seen = [found.value]
  effect(() => seen.push(found.value))
  store.byId.a = 1
  delete store.byId.a
  store.byId.a = 2
  expect(seen).toEqual([undefined, undefined, 1, undefined, 2])
})

test("each of a store's snapshots is a plain object that hides its getters and actions", () => {
  const store = defineStore({ state: { n: 1 }, getters: { double: s => s.n * 2 }, actions: { add() {} } })
  const snapshots = [store.$snapshot(), (store.n++, store.$snapshot()), (store.$patch({ m: 0 }), store.$snapshot())]
  expect(snapshots.map(each => [each.double, each.add])).toEqual([2, 4, 4].map(double => [double, store.add]))
  expect(snapshots.map(each => toPlain(each))).toStrictEqual([{ n: 1 }, { n: 2 }, { n: 2, m: 0 }])
  expect(snapshots.map(Object.getPrototypeOf)).toEqual(Array(3).fill(Object.prototype))
  delete store.$state.double
  store.n++
  expect(store.$snapshot().double).toBeUndefined()
})
