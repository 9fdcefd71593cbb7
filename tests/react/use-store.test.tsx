import { act, fireEvent, render } from '@testing-library/react'
import { defineStore, live, ref, storeToState, storeToStates, toPlain, touch, useStore } from 'aitta'
import { defineStore as defineVanilla } from 'aitta/vanilla'
import * as React from 'react'
import { memo, Suspense, useEffect, useState } from 'react'
import { useSnapshot } from 'valtio'
import { describe, expect, test, vi } from 'vitest'
import { deferred, logged, makeRows, renderCounter, sleep, survivors } from '../support/helpers'

const create = () =>
  defineStore({
    state: {
      n: 0,
      other: 0,
      user: { name: 'a', age: 1 },
      rows: makeRows(3),
      map: new Map([['a', { n: 1 }]]),
      tags: new Set(),
      due: new Date(0),
    },
    getters: {
      isBig: state => state.n > 5,
      open: state => state.rows.filter(row => !row.done),
      byId: state => id => state.rows.find(row => row.id === id),
      name: {
        get: state => state.user.name,
        set(name) {
          this.user.name = name
        },
      },
    },
    actions: {
      add() {
        this.n++
      },
    },
  })

/** Renders a hook's result as text, and gives for each write the text and whether it caused a render. */
function show(useText) {
  const count = renderCounter()
  const Show = () => (count(), `${useText()}`)
  const { container } = render(<Show />)
  count.take()
  return write => {
    act(() => void write())
    return count.take()[''] ? container.textContent : 'no render'
  }
}

describe('useStore(store)', () => {
  test.each([
    ['a key', s => s.n, s => s.other++, s => s.add(), '1'],
    ['a nested key', s => s.user.name, s => s.user.age++, s => (s.user = { name: 'b' }), 'b'],
    ['a getter', s => s.isBig, s => s.n++, s => (s.n = 9), 'true'],
    [
      "the length of a getter's list",
      s => s.open.length,
      s => (s.rows[0].label = 'x'),
      s => (s.rows[0].done = true),
      '2',
    ],
    [
      "an item of a getter's list",
      s => s.open[0].label,
      s => (s.rows[1].label = 'x'),
      s => (s.rows[0].label = 'x'),
      'x',
    ],
    ["a getter's function", s => s.byId(1).label, s => (s.rows[1].done = true), s => (s.rows[1].label = 'x'), 'x'],
    ['a length', s => s.rows.length, s => (s.rows[0].done = true), s => s.rows.pop(), '2'],
    ['keys', s => Object.keys(s.user), s => s.user.age++, s => delete s.user.age, 'name'],
    ['a missing key', s => 'x' in s.user, s => s.user.age++, s => (s.user.x = undefined), 'true'],
    ['a key of a Map', s => s.map.get('a').n, s => s.map.set('b', {}), s => s.map.get('a').n++, '2'],
    [
      'all of a Map',
      s => [...s.map.values()].map(each => each.n),
      s => (s.map.get('a').x = 1),
      s => s.map.set('b', { n: 2 }),
      '1,2',
    ],
    ['a member of a Set', s => s.tags.has(1), s => s.tags.add(2), s => s.tags.add(1), 'true'],
    ['a Date', s => s.due.getTime(), s => s.n++, s => s.due.setTime(5), '5'],
    ['an object that is not looked into', s => !!s.user, s => s.n++, s => s.user.age++, 'true'],
    ["a getter's list that is not looked into", s => !!s.open, s => s.n++, s => (s.rows[0].label = 'x'), 'true'],
    ['a plain copy', s => s.user.name + toPlain(s.user).age, s => s.n++, s => s.user.age++, 'a2'],
    ['a search', s => s.rows.indexOf(s.open[1]), s => s.n++, s => s.rows.unshift({ done: true }), '2'],
  ])('renders for %s, and for nothing else', (_, read, unrelated, related, text) => {
    const store = create()
    const after = show(() => read(useStore(store)))
    expect([after(() => unrelated(store)), after(() => related(store))]).toEqual(['no render', text])
  })

  test('reading nothing, or only an action, subscribes to nothing', () => {
    const store = create()
    expect(show(() => (useStore(store), useStore(store).add === store.add))(() => store.n++)).toBe('no render')
  })

  test('a key that is no longer read no longer renders', () => {
    const store = create()
    const after = show(() => {
      const state = useStore(store)
      return state.n ? state.other : state.user.name
    })
    expect([after(() => store.n++), after(() => (store.name = 'b')), after(() => store.other++)]).toEqual([
      '0',
      'no render',
      '1',
    ])
  })

  test('a memoised child stays subscribed while it skips renders, and may read a key long after', async () => {
    const store = create()
    const count = renderCounter()
    const Row = memo(({ row }) => {
      const [open, setOpen] = useState(false)
      count(`row ${row.id}`)
      return <p onClick={() => setOpen(true)}>{open ? row.tags.join('') : row.label}</p>
    })
    const List = () => useStore(store).rows.map(row => <Row key={row.id} row={row} />)
    const { container } = render(<List />)
    count.take()
    act(() => void (store.rows[0].label = 'x'))
    act(() => void (store.rows[1].label = 'y'))
    expect([container.textContent, count.take()]).toEqual(['xyrow 2', { 'row 0': 1, 'row 1': 1 }])
    fireEvent.click(container.children[0])
    act(() => void store.rows[0].tags.push('c'))
    act(() => void store.rows[2].tags.pop())
    await act(async () => fireEvent.click(container.children[2]))
    expect(container.textContent).toBe('abcya')
  })

  test('follows another store through a getter, and gives a memoised child the news', () => {
    const other = create()
    const store = defineVanilla({ state: {}, getters: { n: () => other.n } })
    const Child = memo(({ state }) => state.n)
    const Parent = () => <Child state={useStore(store)} />
    const { container } = render(<Parent />)
    act(other.add)
    act(other.add)
    expect(container.textContent).toBe('2')
  })

  test("follows another store's objects through a getter", () => {
    const other = create()
    const store = defineVanilla({ state: {}, getters: { user: () => other.user, open: () => other.open } })
    const after = show(() => useStore(store).user.name + useStore(store).open[0].label)
    expect([after(() => (other.name = 'b')), after(() => (other.rows[0].label = 'x'))]).toEqual(['brow 0', 'bx'])
  })

  test("a getter's result that is put into state is a copy", () => {
    const store = defineStore({
      state: { rows: makeRows(2) },
      getters: { all: s => [...s.rows], ids: s => s.rows.map(row => row.id) },
    })
    let state
    const after = show(() => (state = useStore(store)).all.length + state.ids.length)
    after(() => Object.assign(store, { a: state.all, b: state.ids }))
    after(() => (store.a.pop(), store.b.pop()))
    expect([state.all.length, store.ids]).toEqual([2, [0, 1]])
  })

  test("shows a plugin's members, and follows a Map's keys that are state", () => {
    const store = create().use(() => ({ answer: 42 }))
    store.map = new Map([[store.user, 1]])
    const after = show(() => useStore(store).answer + [...useStore(store).map.keys()][0].name)
    expect(after(() => (store.name = 'b'))).toBe('42b')
  })

  test('the reads of a function that a getter passes on from state count for its caller', () => {
    const settings = defineStore({ state: { unit: '$' } })
    const formats = { money: n => settings.unit + n }
    const store = defineStore({ state: { formats }, getters: { format: state => state.formats.money } })
    expect(show(() => useStore(store).format(1))(() => (settings.unit = '€'))).toBe('€1')
  })

  test('follows an object, not its place', () => {
    const store = create()
    const row = store.rows[0]
    const after = show(() => useStore(row).label)
    expect([after(() => store.rows.reverse()), after(() => store.rows.pop()), after(() => (row.label = 'x'))]).toEqual([
      'no render',
      'no render',
      'x',
    ])
  })

  test('is immutable, leads to live objects, and may be put back or used as a style', () => {
    const store = create()
    store.style = { color: 'red' }
    let state
    const Show = () => <p style={(state = useStore(store)).style}>{state.isBig}</p>
    const { container } = render(<Show />)
    const old = state
    for (const write of [() => old.n++, () => old.rows.push(1), () => old.tags.add(1), () => delete old.user.name])
      expect(write).toThrow(/live\(/)
    act(() => store.$patch({ n: 9, style: { color: 'blue' }, rows: old.rows.slice(1) }))
    expect([old.isBig, state.isBig, container.firstChild.style.color]).toEqual([false, true, 'blue'])
    expect([live(old.rows[1]) === store.rows[0], store.rows.indexOf(old.rows[2])]).toEqual([true, 1])
  })

  test('touch renders those who took the object', () => {
    const store = defineStore({ state: { box: ref({ n: 0 }) } })
    const after = show(() => [useStore(store).box.n, useStore(store, state => state.box).n])
    expect(after(() => (store.box.n++, touch(store.box)))).toBe('1,1')
  })
})

describe('useStore(store, selector)', () => {
  test('a selector that keeps its identity runs once for each change, and follows what that run read', () => {
    const store = create()
    const selector = vi.fn(state => (state.n ? state.user.name : 'none'))
    const after = show(() => useStore(store, selector))
    selector.mockClear()
    expect(after(() => store.n++)).toBe('a')
    expect(after(() => (store.user.name = 'b'))).toBe('b')
    expect(selector).toHaveBeenCalledTimes(2)
  })

  test.each([
    ['object', s => ({ n: s.isBig, user: s.user })],
    ['array', s => [s.isBig, [s.user]]],
    ['Map', s => new Map([[1, { big: s.isBig }]])],
    ['Set', s => new Set([s.isBig])],
    ['Date', s => new Date(+(s.n > 5))],
  ])('a new %s renders only when its contents differ', (_, select) => {
    const store = create()
    const results = new Set()
    const after = show(() => results.add(useStore(store, state => (state.n, select(state)))).size)
    expect([after(store.add), after(store.add), after(() => (store.n = 9))]).toEqual([
      'no render',
      'no render',
      expect.stringMatching(/^\d$/),
    ])
  })

  test("among 10,000 rows, one edit runs one row's selector and no unrelated getter", () => {
    const unrelated = vi.fn(state => state.rows.filter(row => row.done).length)
    const store = defineStore({ state: { rows: makeRows(10_000) }, getters: { unrelated } })
    const ran = new Set()
    const Row = ({ index }) => useStore(store, state => (ran.add(index), state.rows[index])).label[0]
    const Done = () => useStore(store).unrelated
    const { container } = render([
      <Done key="done" />,
      ...Array.from({ length: 10_000 }, (_, i) => <Row key={i} index={i} />),
    ])
    ran.clear()
    act(() => void (store.rows[1].label = 'x'))
    expect([[...ran], unrelated.mock.calls.length, container.textContent.slice(0, 4)]).toEqual([[1], 1, '0rxr'])
  })

  test("a getter's function that is called after the selector still follows the state", () => {
    const store = create()
    expect(show(() => useStore(store, state => state.byId)(1).label)(() => (store.rows[1].label = 'x'))).toBe('x')
  })

  test("so does one that is inside the selector's result", () => {
    const store = create()
    const after = show(() => useStore(store, state => ({ find: state.byId })).find(1).label)
    expect(after(() => (store.rows[1].label = 'x'))).toBe('x')
  })

  test('an action or a function from state keeps its identity, though a getter passes it on', () => {
    const handlers = [() => 1]
    const store = defineStore({
      state: { handlers, n: 0 },
      getters: { first: state => state.handlers.find(Boolean), primary: state => state.save },
      actions: { save() {} },
    })
    let taken
    const after = show(() => (taken = useStore(store, s => [s.first, s.handlers[0], s.primary, s.save])))
    expect(after(() => store.n++)).toBe('no render')
    expect(taken).toEqual([handlers[0], handlers[0], store.save, store.save])
  })

  test('a function that a getter once returned is not swapped for what it returns now', () => {
    const [first, second] = [() => 'first', () => 'second']
    const functions = [first, second].map(fn => () => fn())
    const store = defineStore({ state: { n: 0 }, getters: { chosen: state => functions[state.n] } })
    const after = show(() => useStore(store, s => ({ n: s.n, kept: functions[0], chosen: s.chosen })).kept())
    expect(after(() => store.n++)).toBe('first')
  })

  test('unbatched writes under an unchanged getter do not each check a long selector', () => {
    const store = defineStore({ state: { n: 0, rows: makeRows(2000) }, getters: { ok: state => state.n >= 0 } })
    const after = show(() => useStore(store, s => s.ok && s.rows.filter(row => row.done).length))
    // Past its budget the hook renders unchecked, which is the only trace that the budget leaves.
    expect(after(() => store.n++)).toBe('no render')
    expect(after(() => [store.n++, store.n++])).toBe('0')
  })

  test('closes over props, and does no harm when it throws for a row about to unmount', () => {
    const store = create()
    const Row = memo(({ id }) => useStore(store, state => state.byId(id).label))
    const List = ({ shift }) =>
      useStore(store, state => state.rows.map(row => row.id)).map((id, i) => <Row key={i} id={shift ? 1 : id} />)
    const { container, rerender } = render(<List />)
    act(() => void store.rows.pop())
    expect(container.textContent).toBe('row 0row 1')
    rerender(<List shift />)
    act(() => void (store.rows[1].label = 'x'))
    expect(container.textContent).toBe('xx')
  })

  test('10,000 unbatched pushes do not run a getter over the list 10,000 times', async () => {
    const anyDone = vi.fn(state => state.rows.some(row => row.done))
    const store = defineStore({ state: { rows: [] }, getters: { anyDone } })
    const after = show(() => useStore(store, state => state.anyDone))
    expect(after(() => [...makeRows(10_000), { done: true }].forEach(row => store.rows.push(row)))).toBe('true')
    expect(anyDone.mock.calls.length).toBeLessThan(100)
  })
})

describe('storeToState', () => {
  test.each(['name', 'user.name', ['user', 'name']].map(path => [path]))('%j works as useState does', path => {
    const store = create()
    const setters = new Set()
    const after = show(() => {
      const [name, setName] = storeToState(store, Array.isArray(path) ? [...path] : path)
      setters.add(setName)
      return name
    })
    const setName = [...setters].at(-1)
    setters.clear()
    expect([
      after(() => setName('b')),
      after(() => (setName(n => `${n}c`), setName(n => `${n}d`))),
      after(store.add),
    ]).toEqual(['b', 'bcd', 'no render'])
    expect([...setters]).toEqual([setName])
  })

  test('filtering a list renders no remaining row, and a constant that is set stays as it is', () => {
    const store = create()
    const count = renderCounter()
    const Row = memo(({ row }) => (count(), row.label))
    let rows, setRows
    const List = () => ([rows, setRows] = storeToState(store, 'rows'))[0].map(row => <Row key={row.id} row={row} />)
    const { container } = render(<List />)
    count.take()
    act(() => setRows(rows.filter(row => row.id)))
    expect([container.textContent, count.take()]).toEqual(['row 1row 2', {}])
    const constant = makeRows(1)
    act(() => void (setRows(constant), (store.rows[0].done = true)))
    expect(constant).toEqual(makeRows(1))
  })

  test('follows a path that changes, and a key that goes', () => {
    const store = create()
    const Show = ({ path }) => `${storeToState(store, path)[0]}`
    const { container, rerender } = render(<Show path={['rows', 0, 'id']} />)
    rerender(<Show path="other" />)
    act(() => void delete store.other)
    expect(container.textContent).toBe('undefined')
  })

  test('storeToStates subscribes to the keys taken, as they come and go', () => {
    const store = create()
    let all
    const after = show(() => (all = storeToStates(store)).extra[0])
    const setExtra = all.extra[1]
    expect([after(store.add), after(() => setExtra(1)), after(() => delete store.extra)]).toEqual([
      'no render',
      '1',
      'undefined',
    ])
    expect([all.extra[1], Object.keys(all)]).toEqual([setExtra, Object.keys(store)])
  })
})

test.each([
  [() => useStore({}), /useStore\(\) got something that is not a store/],
  [() => useStore(undefined), /defineStore/],
  [() => useStore(create(), 'n'), /selector must be a function/],
  [() => storeToStates({}), /storeToStates\(\) got something/],
  [() => storeToState(create(), 'nope'), /no state key or getter "nope"/],
  [() => useStore(create(), state => state.n++), /writes to state/],
])('bad input names its cause: %s', (useBad, message) => {
  const Bad = () => useBad()
  const silence = event => event.preventDefault()
  window.addEventListener('error', silence)
  expect(() => render(<Bad />)).toThrow(message)
  window.removeEventListener('error', silence)
  logged.length = 0
})

test('a write during a render does not loop, and the other component catches up', async () => {
  const store = create()
  const Reader = () => useStore(store).n
  const Writer = () => ((store.n = 7), null)
  const { container } = render([<Reader key={1} />, <Writer key={2} />])
  expect(container.textContent).toBe('7')
})

test.runIf(React.use)('a promise in state works with use, and a write gets through while it is pending', async () => {
  const [first, second] = [deferred(), deferred()]
  const store = defineStore({ state: { answer: Promise.resolve('a') } })
  const Show = () => React.use(useStore(store).answer)
  const { container } = await act(async () =>
    render(
      <Suspense fallback="wait">
        <Show />
      </Suspense>,
    ),
  )
  await act(async () => void (store.answer = first.promise))
  expect(container.textContent).toBe('wait')
  await act(async () => void (store.answer = second.promise))
  await act(async () => second.resolve('c'))
  expect(container.textContent).toBe('c')
})

test("valtio's useSnapshot works on $state, and its result can be put back", async () => {
  const store = create()
  let snap
  const Show = () => `${(snap = useSnapshot(store.$state)).user.name} ${snap.isBig}`
  const { container } = render(<Show />)
  await act(async () => store.$patch({ n: 9, other: snap.user }))
  await act(async () => void (store.other.name = 'b'))
  expect(container.textContent).toBe('a true')
})

test("valtio's useSnapshot gives a ref as it is", () => {
  const store = defineStore({ state: { held: ref({ n: 1 }) } })
  const Show = () => `${useSnapshot(store.$state).held === store.held}`
  expect(render(<Show />).container.textContent).toBe('true')
})

test('an unmounted component can be collected, and a mounted one holds no old list', async () => {
  const store = create()
  const refs = []
  function Show() {
    const marker = {}
    useEffect(() => void refs.push(new WeakRef(marker)))
    return useStore(store, state => marker && state.isBig) + useStore(store).n
  }
  const Row = () => useStore(store).rows[0].label
  const { rerender } = render([<Row key="row" />, <Show key="show" />])
  refs.push(new WeakRef(store.$snapshot().rows))
  for (const label of ['x', 'y']) {
    rerender([<Row key="row" />])
    act(() => void (store.rows[0].label = label))
  }
  refs.push(new WeakRef(store.$snapshot().rows))
  store.rows[1].done = true
  store.$snapshot()
  await sleep()
  expect(await survivors(refs)).toBe(0)
})

test.each([
  ['a view', store => useStore(store).user],
  ['a copy that a selector makes', store => useStore(store, state => ({ ...state.user }))],
])('%s loses a symbol key that is deleted', (_, useUser) => {
  const store = create()
  const note = Symbol('note')
  store.user[note] = 'draft'
  const seen = []
  const Show = () => void seen.push(useUser(store))
  render(<Show />)
  act(() => void delete store.user[note])
  expect(Object.getOwnPropertySymbols(seen.at(-1))).toEqual([])
  expect(seen.at(-1)).not.toBe(seen[0])
})
