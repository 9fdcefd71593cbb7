import { at, reconcile, stage } from 'aitta/plugins'
import { defineStore, toPlain } from 'aitta/vanilla'
import { describe, expect, test } from 'vitest'
import { changesOf, makeRows, sleep } from '../support/helpers'

const create = () =>
  defineStore({
    state: { n: 1, user: null, todos: [{ id: 4, done: false }], byId: new Map() },
    getters: { double: s => s.n * 2 },
  })

describe('at', () => {
  test.each(['todos:4.done', 'todos[0].done', 'todos.0.done', [['todos', 0, 'done']]].map(path => [path].flat()))(
    'reads, writes and follows %j',
    path => {
      const store = create()
      const cursor = at(store, path)
      const seen = []
      cursor.subscribe(value => seen.push(value))
      cursor.set(done => !done)
      expect([cursor.get(), cursor.has(), cursor.delete(), cursor.delete(), cursor.get('none')]).toEqual([
        true,
        true,
        true,
        false,
        'none',
      ])
      expect(seen).toEqual([true, undefined])
    },
  )

  test('makes missing parents, assigns, pushes and pops', () => {
    const store = create()
    at(store, 'user.pets[1].name').set('a')
    at(store, 'user.address').assign({ city: 'x', zip: 1 })
    at(store, ['byId', 7, 'n']).set(1)
    expect([
      at(store, 'user.tags').push('a', 'b'),
      at(store, 'user.tags').pop(),
      at(store, 'todos:4').delete(),
    ]).toEqual([2, 'b', true])
    expect(toPlain(store)).toEqual({
      n: 1,
      user: { pets: [undefined, { name: 'a' }], address: { city: 'x', zip: 1 }, tags: ['a'] },
      todos: [],
      byId: new Map([[7, { n: 1 }]]),
    })
  })

  test('refuses what it cannot do, and changes nothing', () => {
    const store = create()
    const before = store.$snapshot()
    expect(() => at(store, 'todos:5.done').set(true)).toThrow(/no item has that id/)
    expect(() => at(store, 'n.a.b').set(1)).toThrow(/"n" is no object/)
    expect(() => at(store, 'n').push(1)).toThrow(/not a list/)
    expect(() => at(store, '__proto__.bad')).toThrow(/not a path/)
    expect(() => at({}, 'n')).toThrow(/needs a store/)
    expect(store.$snapshot()).toBe(before)
  })
})

describe('stage', () => {
  test('leaves the store unchanged until commit, which is one batch and returns its changes', () => {
    const store = create()
    const heard = changesOf(store)
    const staged = stage(store)
      .set('n', 2)
      .set('n', n => n * 10)
      .set('todos:4.done', true)
      .push('todos', { id: 5 })
    expect([staged.get('double'), staged.get().todos.length, store.n, heard]).toEqual([40, 2, 1, []])
    store.todos.unshift({ id: 3 })
    heard.length = 0
    expect(staged.commit()).toEqual(heard)
    expect([store.n, store.todos, staged.commit()]).toEqual([20, [{ id: 3 }, { id: 4, done: true }, { id: 5 }], []])
  })

  test('what was read from it stays as it was, and its getters keep up', () => {
    const store = create()
    const staged = stage(store).push('todos', { id: 5 }).set('n', 2)
    const [todos, double] = [staged.get('todos'), staged.get('double')]
    staged.set('todos:5.done', true).push('todos', { id: 6 }).set('n', 3)
    expect([todos, double, staged.get('double')]).toEqual([[{ id: 4, done: false }, { id: 5 }], 4, 6])
    const changes = staged.set('todos:6.done', true).set('todos', []).commit()
    expect([changes[0].value, changes.at(-1).previous.length, store.todos]).toEqual([{ id: 5 }, 3, []])
  })

  test('waits for promises in order; a rejected one or a discard leaves the store unchanged', async () => {
    const store = create()
    const staged = stage(store)
    await staged
      .set(
        'n',
        sleep(5).then(() => 5),
      )
      .set('n', n => n + 1)
      .commit()
    await expect(
      staged
        .set('n', sleep(5))
        .set('user', Promise.reject(new Error('offline')))
        .commit(),
    ).rejects.toThrow('offline')
    staged.set('n', 0).discard()
    expect([staged.commit(), store.n, store.user]).toEqual([[], 6, null])
  })
})

describe('reconcile', () => {
  test('keeps unchanged items, and writes only what differs', () => {
    const store = defineStore({ state: { rows: makeRows(1000) } })
    const before = store.$snapshot().rows
    const changes = changesOf(store)
    const fetched = makeRows(1000).slice(1)
    fetched[5].done = true
    reconcile(store.rows, fetched)
    expect(changes.map(({ op, path }) => `${op} ${path}`)).toEqual(['replace rows,6,done', 'remove rows,0'])
    expect(store.$snapshot().rows.filter(row => row !== before[row.id])).toEqual([fetched[5]])
  })

  test('takes another key, never changes its input, and refuses another kind', () => {
    const store = defineStore({ state: { rows: [{ sku: 'a' }, { sku: 'b' }], gone: 1 } })
    const [a] = store.rows
    const next = {
      rows: [
        { sku: 'c', tags: [] },
        { sku: 'a', n: 1 },
      ],
    }
    reconcile(store, next, { key: 'sku' })
    store.rows[0].tags.push(1)
    expect([store.rows[1] === a, a.n, 'gone' in store, structuredClone(next).rows[0].tags]).toEqual([
      true,
      1,
      false,
      [],
    ])
    expect(() => reconcile(store.rows, {})).toThrow(/Array from Object/)
  })
})
