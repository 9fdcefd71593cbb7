import type { Change, Store } from 'aitta/vanilla'
import * as Y from 'yjs'

type Shared = Y.Array<unknown> | Y.Map<unknown>

/** Fills an empty shared list or map with JSON data. */
function fill(shared: Shared, data: object): Shared {
  if (shared instanceof Y.Array) shared.push(Object.values(data).map(toShared))
  else for (const [key, value] of Object.entries(data)) shared.set(key, toShared(value))
  return shared
}

const toShared = (value: unknown): unknown =>
  typeof value === 'object' && value ? fill(Array.isArray(value) ? new Y.Array() : new Y.Map(), value) : (value ?? null)

const toData = (value: unknown): unknown => (value instanceof Y.AbstractType ? value.toJSON() : value)

function writeToDocument(root: Shared, { op, path: [, ...path], value }: Change): void {
  const key = path.pop()
  const parent = path.reduce((shared, step) => shared.get(step), root) as Shared
  if (key === undefined) {
    if (parent instanceof Y.Array) parent.delete(0, parent.length)
    else parent.clear()
    fill(parent, value ?? {})
  } else if (parent instanceof Y.Array) {
    if (op !== 'add') parent.delete(key)
    if (op !== 'remove') parent.insert(key, [toShared(value)])
  } else if (op === 'remove') parent.delete(key)
  else parent.set(key, toShared(value))
}

function changesOf(name: string, event: Y.YEvent<Shared>): Change[] {
  const at = (key: unknown) => [name, ...event.path, key]
  const changes: Change[] = []
  let index = 0
  for (const { retain = 0, delete: count = 0, insert = [] } of event.changes.delta) {
    index += retain
    for (let i = 0; i < count; i++) changes.push({ op: 'remove', path: at(index) })
    for (const item of insert as unknown[]) changes.push({ op: 'add', path: at(index++), value: toData(item) })
  }
  for (const [key, { action }] of event.changes.keys) {
    const value = toData((event.target as Y.Map<unknown>).get(key))
    changes.push({ op: action === 'delete' ? 'remove' : 'add', path: at(key), value })
  }
  return changes
}

/** Keeps a store's top-level lists and objects equal to those of a Yjs document. Returns the function that stops it. */
export function bindYjs(store: Pick<Store<object>, '$state' | '$apply' | '$subscribe'>, doc: Y.Doc): () => void {
  const roots = new Map<string, Shared>()
  const stops = Object.entries(store.$state).map(([name, initial]) => {
    if (typeof initial !== 'object' || !initial) throw new Error(`bindYjs: "${name}" must be a list or an object.`)
    const root: Shared = Array.isArray(initial) ? doc.getArray(name) : doc.getMap(name)
    const observer = (events: Y.YEvent<Shared>[], { origin }: Y.Transaction) => {
      if (origin !== store)
        store.$apply(
          events.flatMap(event => changesOf(name, event)),
          { origin: 'yjs' },
        )
    }
    roots.set(name, root)
    store.$apply([{ op: 'replace', path: [name], value: root.toJSON() }], { origin: 'yjs' })
    root.observeDeep(observer)
    return () => root.unobserveDeep(observer)
  })
  const send = (_: unknown, changes: Change[]) =>
    doc.transact(() => {
      for (const change of changes) if (change.origin !== 'yjs') writeToDocument(roots.get(change.path[0])!, change)
    }, store)
  stops.push(store.$subscribe(send, { sync: true }))
  return () => stops.forEach(stop => stop())
}
