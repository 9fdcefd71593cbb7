import { defineStore, useField, useMutable, useStore } from 'aitta'
import { history, memoryStorage, persistent, reconcile, stage, sync } from 'aitta/plugins'
import { flushSync } from 'react-dom'
import { createRoot } from 'react-dom/client'
import { check, heap, makeRows, once, repeat } from './harness.js'

function mount(element) {
  const container = document.createElement('div')
  const root = createRoot(container)
  flushSync(() => root.render(element))
  return { container, root }
}

const saved = state =>
  defineStore('cliff', { state, persist: { storage: memoryStorage() }, history: true }).use(persistent(), history())

function fill(empty, put, count) {
  const store = saved({ byId: empty })
  const time = once(() => makeRows(count).forEach(row => put(store.byId, row)))
  check(store.byId.size ?? Object.keys(store.byId).length, count)
  store.$dispose()
  return time
}

function replace(write, count) {
  const store = saved({ rows: makeRows(count) })
  const fetched = makeRows(count).reverse()
  const time = once(() => (write(store, fetched), store.$snapshot()))
  check(store.rows[0].id, count - 1)
  store.$dispose()
  return time
}

/** Jobs at two sizes. `needs` is the growth that ten times the size calls for. */
export const cliffs = [
  {
    name: 'Unbatched pushes, with a getter over the list on screen',
    size: 10_000,
    needs: 10,
    run(count) {
      const store = defineStore({
        state: { rows: [] },
        getters: { anyDone: state => state.rows.some(row => row.done) },
      })
      const { container, root } = mount(store.$signal(state => `${state.anyDone}`))
      const rows = [...makeRows(count - 1), { done: true }]
      const time = once(() => flushSync(() => rows.forEach(row => store.rows.push(row))))
      check(container.textContent, 'true')
      root.unmount()
      return time
    },
  },
  {
    name: 'Fill a keyed object, with history and persistence',
    size: 10_000,
    needs: 10,
    run: count => fill({}, (byId, row) => (byId[`id${row.id}`] = row), count),
  },
  {
    name: 'Fill a `Map`, with history and persistence',
    size: 10_000,
    needs: 10,
    run: count => fill(new Map(), (byId, row) => byId.set(row.id, row), count),
  },
  {
    name: 'Assign a fetched list',
    size: 10_000,
    needs: 10,
    run: count => replace((store, rows) => (store.rows = rows), count),
  },
  {
    name: '`reconcile` a fetched list',
    size: 10_000,
    needs: 10,
    run: count => replace((store, rows) => reconcile(store.rows, rows), count),
  },
  {
    name: 'Unbatched pushes to a synced list, and the message',
    size: 10_000,
    needs: 10,
    run(count) {
      let text
      const transport = { send: sent => (text = sent), subscribe() {} }
      const store = defineStore({ state: { rows: [] }, sync: { transport } }).use(sync())
      const time = once(() => (makeRows(count).forEach(row => store.rows.push(row)), store.$dispose()))
      check(text.includes(`row ${count - 1}`), true)
      return time
    },
  },
  {
    name: 'Remove the first half of a list, and undo that',
    size: 10_000,
    needs: 10,
    run(count) {
      const store = defineStore({ state: { rows: makeRows(count) }, history: true }).use(history())
      const time = once(() => (store.rows.splice(0, count / 2), store.$history.undo()))
      check(store.rows[count - 1].id, count - 1)
      return time
    },
  },
  {
    name: 'Edit and `shift` each row in turn, with a listener',
    size: 10_000,
    needs: 10,
    run(count) {
      const store = defineStore({ state: { rows: makeRows(count) } })
      let heard = 0
      store.$subscribe((_, changes) => (heard += changes.length), { sync: true })
      const time = once(() => {
        for (const { rows } = store; rows.length; rows.shift()) rows[0].done = true
      })
      check(heard, count * 2)
      return time
    },
  },
  {
    name: 'Stage an edit of each row, and commit',
    size: 10_000,
    needs: 10,
    run(count) {
      const store = defineStore({ state: { rows: makeRows(count) } })
      const staged = stage(store)
      const time = once(() => {
        for (let i = 0; i < count; i++) staged.set(['rows', i], row => ({ ...row, done: true }))
        staged.commit()
      })
      check(store.rows.filter(row => row.done).length, count)
      return time
    },
  },
  {
    name: 'Assign the snapshot of rows that share an object',
    size: 10_000,
    needs: 10,
    run(count) {
      const user = { name: 'a' }
      const store = defineStore({ state: { rows: makeRows(count).map(row => ({ ...row, user })), backup: [] } })
      const time = once(() => (store.backup = store.$snapshot().rows))
      check(store.backup[0].user, store.backup[count - 1].user)
      return time
    },
  },
  {
    name: 'Load a list whose default was edited meanwhile',
    size: 10_000,
    needs: 10,
    run(count) {
      const persist = { storage: memoryStorage(), hydrate: false }
      persist.storage.setItem('cliff', JSON.stringify({ rows: makeRows(count).reverse() }))
      const store = defineStore('cliff', { state: { rows: makeRows(count) }, persist }).use(persistent())
      store.rows[0].done = true
      const time = once(() => store.$persist.hydrate())
      check(store.rows[count - 1].done, true)
      store.$dispose()
      return time
    },
  },
  {
    name: 'Mount a field for each row, by id',
    size: 10_000,
    needs: 10,
    run(count) {
      const store = defineStore({ state: { rows: makeRows(count) } })
      const Row = ({ id }) => useField(store, `rows:${id}.label`).value
      let mounted
      const time = once(() => (mounted = mount(makeRows(count).map(({ id }) => <Row key={id} id={id} />))))
      check(mounted.container.lastChild.textContent, `row ${count - 1}`)
      mounted.root.unmount()
      return time
    },
  },
  {
    name: 'A write that none of the mounted hooks reads',
    size: 10_000,
    needs: 1,
    run(count) {
      const store = defineStore({ state: { rows: makeRows(count), n: 0 } })
      const Row = ({ index }) => useStore(store).rows[index].label
      const { root } = mount(makeRows(count).map(({ id }) => <Row key={id} index={id} />))
      const { time, calls } = repeat(() => store.n++)
      check(store.n, calls)
      root.unmount()
      return time
    },
  },
  {
    name: 'Read and write in turn through `useMutable`',
    size: 10_000,
    needs: 10,
    run(count) {
      const store = defineStore({ state: { rows: makeRows(count), sum: 0 } })
      let state
      const Sum = () => (state = useMutable(store)).sum
      const { root } = mount(<Sum />)
      const time = once(() => {
        for (let i = 0; i < count; i++) state.sum += state.rows[i].id
        for (let i = 0; i < count; i++) state.rows[i].done = !state.rows[i].done
      })
      check(store.sum, (count * (count - 1)) / 2)
      root.unmount()
      return time
    },
  },
  {
    name: 'Define stores, each with a plugin, and write to each',
    size: 1000,
    needs: 10,
    run(count) {
      let stores
      const time = once(() => {
        stores = makeRows(count).map(row => defineStore({ state: row, history: true }).use(history()))
        for (const store of stores) store.done = true
      })
      check(stores.filter(store => store.$history.canUndo).length, count)
      for (const store of stores) store.$dispose()
      return time
    },
  },
  {
    name: 'Write at this depth, with a listener, then snapshot',
    size: 1000,
    needs: 10,
    run(depth) {
      const store = defineStore({ state: Array.from({ length: depth }).reduce(child => ({ child }), { n: 0 }) })
      store.$subscribe(() => {}, { sync: true })
      let leaf = store
      while (leaf.child) leaf = leaf.child
      const { time, calls } = repeat(() => (leaf.n++, store.$snapshot()))
      check(leaf.n, calls)
      return time
    },
  },
  {
    name: 'Heap after edits, with history and persistence (kB)',
    size: 1_000_000,
    needs: 1,
    rounds: 1,
    async run(count) {
      await new Promise(resolve => setTimeout(resolve))
      const before = heap()
      const store = saved({ rows: makeRows(1000), byId: {} })
      for (let i = 0; i < count; i++) {
        if (i % 3 === 0) store.rows[i % 1000].label = `edit ${i}`
        else if (i % 3 === 1) store.byId[`id${i}`] = { i }
        else delete store.byId[`id${i - 1}`]
        if (i % 10_000 === 0) await new Promise(resolve => setTimeout(resolve))
      }
      await store.$persist.flush()
      const bytes = heap() - before
      check(store.$history.canUndo, true)
      store.$dispose()
      return bytes / 1000
    },
  },
]
