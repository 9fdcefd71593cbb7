import { ambient, within, type Tracker } from '../reactive/ambient'
import { isMutator, memberKey } from '../reactive/collections'
import {
  ABSENT,
  accessorOf,
  copyOf,
  getIn,
  isCollection,
  isObject,
  keysIn,
  type Container,
  type Kind,
} from '../reactive/containers'
import { clock, tick, track, type Cell } from '../reactive/graph'
import { listMethod } from '../reactive/lists'
import { isState, ITEMS, KEYS, nodes, TARGET, toLive, WHOLE, type StateNode } from '../reactive/node'
import { kindOf } from '../reactive/path'
import { derived } from '../reactive/select'
import { readOnlyTraps, shownSnapshotOf } from '../reactive/snapshot'
import type { Reading, Watcher } from './watcher'

/** One hook's views. Each is kept for as long as the snapshot that it shows. */
export interface Views {
  watcher: Watcher
  /** True from a hydrating render until it commits. */
  hydrating: boolean
  cache: WeakMap<object, { view: Container; visit: Visit }>
  /** Makes a view and its record of reads. */
  create(node: StateNode | undefined, snapshot: Container): { view: Container; visit: Visit }
}

/**
 * What was read through one view, and the proxy handler that notes it. The reads outlast a render,
 * so a memoised child stays subscribed. It must not hold the snapshot: every row would keep its own big list.
 */
export class Visit implements Reading, Tracker, ProxyHandler<Container> {
  reads = new Map<Cell, unknown>()
  children: Set<Visit> | undefined
  /** The snapshot, for as long as it has been taken but not looked into. It then counts whole. */
  unopened: Container
  /** Whether the hook's subscription was built from it, so that a later read must extend it. */
  followed = false
  replayedIn = 0
  checkedAt = clock
  stale = false

  constructor(
    readonly views: Views,
    readonly node: StateNode | undefined,
  ) {}

  add(cell: Cell, seen: unknown): void {
    if (this.reads.has(cell)) return
    this.reads.set(cell, seen)
    if (this.followed) this.addLate(cell, seen)
  }

  addLate(cell: Cell, seen: unknown): void {
    const { watcher } = this.views
    if (!watcher.linked) return
    watcher.cells.push(cell.attach(watcher))
    if (Object.is(cell.peek(), seen)) return
    // This may be a child's render, when React must not be told.
    tick()
    queueMicrotask(() => watcher.hear())
  }

  /** Calls `visit` with each whole snapshot that an unopened value stands for. */
  eachWhole(value: Container, visit: (cell: Cell, seen: unknown) => void): void {
    const node = nodes.get(value)
    const kind = !node && derived.has(value) && kindOf(value)
    if (node) visit(node.cell(WHOLE), value)
    if (kind) for (const key of keysIn(kind, value)) this.eachWhole(getIn(kind, value, key), visit)
  }

  replay(): void {
    const { runMark } = this.views.watcher
    if (this.replayedIn === runMark) return
    this.replayedIn = runMark
    this.followed = true
    this.views.hydrating = false
    for (const [cell, seen] of this.reads) track(cell, seen)
    if (this.unopened) this.eachWhole(this.unopened, track)
    this.children?.forEach(child => child.replay())
  }

  isStale(): boolean {
    if (this.checkedAt !== clock) {
      this.checkedAt = clock
      this.stale = false
      const compare = (cell: Cell, seen: unknown): void => void (this.stale ||= !Object.is(cell.peek(), seen))
      for (const [cell, seen] of this.reads) compare(cell, seen)
      if (this.unopened) this.eachWhole(this.unopened, compare)
      this.children?.forEach(child => (this.stale ||= child.isStale()))
    }
    return this.stale
  }

  /** Whether `target` shows the node as it is now. */
  shows(target: Container): boolean {
    const node = this.node!
    return target === node.raw || (!node.dirty && target === node.snapshot)
  }

  /** Notes a read of `key`, or of `KEYS` or `ITEMS`. */
  note(target: Container, key: unknown): void {
    const { node } = this
    this.unopened = undefined
    if (!node) return
    const cell = node.cell(key)
    const ofAll = key === KEYS || key === ITEMS
    this.add(cell, this.shows(target) ? cell.peek() : ofAll ? ABSENT : toLive(getIn(node.kind, target, key)))
  }

  /** Runs a getter, so that what it reads from live state counts here. */
  collect<T>(fn: () => T): T {
    return within({ ...ambient, tracker: this, hydrating: this.views.hydrating }, fn)
  }

  /** The view of something that was read from this one. */
  wrap(value: Container): Container {
    if (Object(value) !== value) return value
    const node = nodes.get(value)
    if (!node && !derived.has(value)) return value
    if (node && !node.kind) {
      this.add(node.cell(ITEMS), node.editedAt)
      return value
    }
    const { view, visit } = viewOf(this.views, node, node && isState(node, value) ? this.snapshotFor(node) : value)
    if (!(this.children ??= new Set()).has(visit)) {
      this.children.add(visit)
      if (this.followed) visit.followLate(new Set())
    }
    return view
  }

  followLate(reached: Set<Visit>): void {
    if (reached.has(this)) return
    reached.add(this)
    this.followed = true
    for (const [cell, seen] of this.reads) this.addLate(cell, seen)
    if (this.unopened) this.eachWhole(this.unopened, (cell, seen) => this.addLate(cell, seen))
    this.children?.forEach(child => child.followLate(reached))
  }

  snapshotFor(node: StateNode): Container {
    return this.collect(() => shownSnapshotOf(node))
  }

  get(target: Container, key: PropertyKey, view: Container): unknown {
    const { node } = this
    if (key === TARGET) return target
    if (key === WHOLE) return node && this.add(node.cell(WHOLE), target === node.raw ? this.snapshotFor(node) : target)
    const kind = node ? node.kind : kindOf(target)
    if (isCollection(kind)) return this.getFromCollection(kind!, target, key)
    if (node?.owner && (key as string)[0] === '$' && !(key in target))
      return this.wrap(this.collect(() => node.owner[key]))
    this.note(target, key)
    const value =
      node?.exotic && accessorOf(target, key) ? this.collect(() => Reflect.get(target, key, view)) : target[key]
    if (kind === 'Array' && typeof value === 'function') return listMethod(value)
    if (!isObject(value) || Object.isExtensible(target)) return this.wrap(value)
    // A proxy has to give a frozen object's own values as they are.
    this.eachWhole(value, (cell, seen) => this.add(cell, seen))
    return value
  }

  getFromCollection(kind: Kind, target: Container, name: Container): unknown {
    if (name === 'size') this.note(target, KEYS)
    if (name === 'constructor' || typeof target[name] !== 'function') return target[name]
    return (...args: unknown[]) => {
      if (isMutator(name)) return target[name](...args)
      if (name === 'get' || name === 'has') {
        this.note(target, memberKey(kind, this.node?.raw ?? target, args[0]))
        return this.wrap(target[name](args[0]))
      }
      const keysAlone = name === 'keys' && kind === 'Map'
      this.note(target, keysAlone ? KEYS : ITEMS)
      if (keysAlone) return target.keys()
      const entries = [...copyOf(kind, target)]
      const viewed: Container =
        kind === 'Set'
          ? new Set(entries.map(member => this.wrap(member)))
          : new Map(entries.map(([key, value]) => [key, this.wrap(value)]))
      return viewed[name](...args)
    }
  }

  has(target: Container, key: PropertyKey): boolean {
    if (!isCollection(this.node?.kind)) this.note(target, key)
    return key in target
  }

  ownKeys(target: Container): (string | symbol)[] {
    this.note(target, KEYS)
    return Reflect.ownKeys(target)
  }

  getOwnPropertyDescriptor(target: Container, key: PropertyKey): PropertyDescriptor | undefined {
    this.note(target, KEYS)
    return Reflect.getOwnPropertyDescriptor(target, key)
  }

  apply(lookup: Container, _: unknown, args: unknown[]): unknown {
    return this.wrap(this.collect(() => lookup(...args)))
  }

  set(..._: unknown[]): boolean {
    return (readOnlyTraps.set as () => never)()
  }

  deleteProperty(..._: unknown[]): boolean {
    return this.set()
  }
}

/** The hook's view of a snapshot. One whose reads have gone stale is made anew, so that `memo` sees the change. */
export function viewOf(
  views: Views,
  node: StateNode | undefined,
  snapshot: Container,
): { view: Container; visit: Visit } {
  let entry = views.cache.get(snapshot)
  const isCurrent = !node || (!node.dirty && node.snapshot === snapshot)
  if (!entry || (isCurrent && entry.visit.isStale())) {
    views.cache.set(snapshot, (entry = views.create(node, snapshot)))
    if (isObject(snapshot) && snapshot !== node?.raw) entry.visit.unopened = snapshot
    if (!isCurrent) entry.visit.checkedAt = -1
  }
  return entry
}
