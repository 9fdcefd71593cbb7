import { history, persistent } from 'aitta/plugins'
import { batch, createScope, defineStore, effect, live, ref, toPlain } from 'aitta/vanilla'
import { describe, expect, test, vi } from 'vitest'
import { changesOf, expectLogged, makeRows, sleep, survivors } from '../support/helpers'
import { storageWith } from '../support/storage'

describe("the app's objects stay plain", () => {
  test('writes land in an assigned object, and its owner can still clone it', () => {
    const store = defineStore({ state: { user: null, rows: makeRows(1) } })
    const fetched = { address: { city: 'Oulu' }, pets: new Map([['cat', { age: 1 }]]), friends: [] }
    store.user = fetched
    store.user.address.city = 'Kemi'
    store.user.pets.get('cat').age++
    store.user.friends.push(store.rows[0], store.$snapshot().rows[0])
    store.user.pets.set(store.rows[0], store.rows[0])
    const [row] = makeRows(1)
    expect(structuredClone(fetched)).toEqual({
      address: { city: 'Kemi' },
      pets: new Map([
        ['cat', { age: 2 }],
        [row, row],
      ]),
      friends: [row, row],
    })
    expect(store.user.pets).toBe(fetched.pets)
  })

  test('a proxy that the app put there stays', () => {
    const store = defineStore({ state: { rows: makeRows(1), pick: null } })
    const pick = { row: store.rows[0] }
    store.pick = pick
    pick.row.done = true
    expect([pick.row === store.rows[0], store.$snapshot().pick.row.done]).toEqual([true, true])
  })

  test('an object that the app freezes later can still be read and written through the store', () => {
    const store = defineStore({ state: { user: null } })
    const user = { tags: ['a'] }
    store.user = user
    Object.freeze(Object.freeze(user).tags)
    store.user.tags.push('b')
    store.user.name = 'ann'
    expect([store.$snapshot().user, user]).toEqual([{ tags: ['a', 'b'], name: 'ann' }, { tags: ['a'] }])
  })

  test('an initial state is copied even if a store has adopted it', () => {
    const GUEST = { name: 'guest' }
    defineStore({ state: { user: null } }).user = GUEST
    defineStore({ state: () => ({ user: GUEST }) }).user.name = 'ann'
    expect(GUEST.name).toBe('guest')
  })

  test.each([
    ['assigned', (state, constant) => (state.user = constant)],
    ['inside what is assigned', (state, constant) => (state.user = { roles: [constant] })],
    ['patched in', (state, constant) => state.$patch({ user: { constant } })],
  ])("a module's constant that is %s keeps no store alive, disposed or not", async (_, assign) => {
    const constants = [{ name: 'guest' }, new Map([[1, {}]]), ref({})]
    const session = defineStore({ state: { user: null }, getters: { has: state => !!state.user }, history: true })
    session.use(history())
    const states = constants.flatMap(constant =>
      [0, 1, 2, 3].map(i => {
        const scope = createScope()
        const own = scope.get(session)
        assign(own, constant)
        expect(own.has).toBe(true)
        if (i % 2) scope.dispose()
        return new WeakRef(own.$state)
      }),
    )
    expect([await survivors(states), constants.length]).toEqual([0, 3])
  })
})

describe('a write to an object that was just assigned', () => {
  const create = () => {
    const storage = storageWith()
    const store = defineStore('tags', {
      state: { by: {} },
      getters: { count: state => state.by.red?.ids.length ?? 0 },
      actions: {
        file(id) {
          ;(this.by.red ??= { ids: [] }).ids.push(id)
        },
        async fileLater(id) {
          await null
          ;(this.by.red ??= { ids: [] }).ids.push(id)
        },
      },
      persist: { storage },
      history: true,
    }).use(persistent(), history())
    return { store, storage }
  }

  test.each(['file', 'fileLater'])('counts for getters, changes and storage (%s)', async action => {
    const { store, storage } = create()
    const changes = changesOf(store)
    const counts = []
    effect(() => void counts.push(store.count))
    await Promise.all([store[action](1), store[action](2)])
    await sleep()
    await store.$persist.flush()
    const copy = defineStore({ state: { by: {} } })
    copy.$apply(changes)
    const expected = { by: { red: { ids: [1, 2] } } }
    expect([counts.at(-1), store.$snapshot(), copy.$snapshot()]).toEqual([2, expected, expected])
    expect(storage.all().tags).toBe('{"by":{"red":{"ids":[1,2]}}}')
  })

  test('in an action it is part of the same batch, step and action', () => {
    const { store } = create()
    const listener = vi.fn()
    store.$subscribe((_, changes) => listener(changes.map(change => change.action)), { sync: true })
    store.file(1)
    expect(listener.mock.calls).toEqual([[['file', 'file']]])
    store.$history.undo()
    expect([store.$snapshot(), store.$history.canUndo]).toEqual([{ by: {} }, false])
  })

  test('a guard sees it, and a transaction that throws undoes it', () => {
    const store = defineStore({ state: { list: null } }).use(({ store, beforeCommit }) => {
      beforeCommit(() => store.$snapshot().list?.length > 1 && JSON.parse(''))
    })
    expect(() => batch(() => (store.list ??= []).push(1, 2))).toThrow(SyntaxError)
    expect(() => store.$transaction(state => JSON.parse(`${(state.list ??= []).push(1)},`))).toThrow(SyntaxError)
    expect(store.$snapshot()).toEqual({ list: null })
  })

  test('a getter that saw it is right again if the write is taken back', () => {
    const store = defineStore({ state: { box: null }, getters: { n: state => state.box?.n } })
    const box = { n: 1 }
    batch(() => {
      store.box = box
      box.n = 2
      expect(store.n).toBe(2)
      box.n = 1
    })
    expect(store.n).toBe(1)
  })

  test.each([
    ['a named key of a list', () => [1], 'note'],
    ['a symbol key of a list', () => [1], Symbol('note')],
    ['a symbol key of an object', () => ({ a: 1 }), Symbol('note')],
  ])('counts when it deletes %s', (_, create, key) => {
    const store = defineStore({ state: { value: null } })
    const value = Object.assign(create(), { [key]: 'draft' })
    batch(() => {
      store.value = value
      expect(store.$snapshot().value[key]).toBe('draft')
      delete value[key]
    })
    expect(Reflect.ownKeys(store.$snapshot().value)).toEqual(Reflect.ownKeys(create()))
  })

  test('counts when it only changes the sign of a zero in a list', async () => {
    const store = defineStore({ state: { outer: null, nested: null } })
    const [outer, inner] = [[0], [0]]
    store.outer = outer
    store.nested = { inner }
    outer[0] = inner[0] = -0
    await null
    expect(store.$snapshot()).toEqual({ outer: [-0], nested: { inner: [-0] } })
  })

  test('a later one is warned of by its path, leaves no hole, and counts once the object is assigned again', async () => {
    const store = defineStore({ state: { chat: [] } })
    const reply = { text: '', parts: [] }
    store.chat.push(reply)
    await sleep()
    store.$snapshot()
    reply.text = 'hi'
    reply.parts.push(1)
    expect(store.chat[0].text).toBe('hi')
    expectLogged(/"chat.0.text" was written through the object that was assigned earlier/)
    live(reply.parts).push(2)
    expect(store.$snapshot().chat).toEqual([{ text: '', parts: [1, 2] }])
    store.chat[0] = reply
    expect(toPlain(store).chat).toEqual([{ text: 'hi', parts: [1, 2] }])
  })
})

test('toPlain and $snapshot have what was just written to an assigned object', () => {
  const store = defineStore({
    state: { by: {} },
    actions: {
      add() {
        const list = (this.by.a ??= [])
        list.push(1)
        const plain = toPlain(this.by)
        list.push(2)
        return [plain, this.$snapshot().by]
      },
    },
  })
  expect(store.add()).toEqual([{ a: [1] }, { a: [1, 2] }])
})
