import { getUntracked } from 'proxy-compare'
import { ambient } from './ambient'
import { ABSENT, accessorOf, getIn, isObject, mapIn, type Container, type Kind } from './containers'
import { excluding, find, including, visitEach, type Few, type Member } from './few'
import { notify, type Cell, type Reader } from './graph'
import type { IdIndex } from './ids'
import { release, type Observer } from './links'
import { snapshotOf } from './snapshot'
import { createStamp } from './stamp'
import type { Interceptor } from './types'
import { WeakKeys } from './weak-keys'

/** The cell for which keys a container has. */
export const KEYS: unique symbol = Symbol()
/** The cell for all of a container's own values. */
export const ITEMS: unique symbol = Symbol()
/** The cell for everything that a container can reach. */
export const WHOLE: unique symbol = Symbol()
/** The property through which a hook's view gives what it stands for. */
export const TARGET: unique symbol = Symbol()

/** Where a child sits in one parent. `key` is a hint, since list items move. */
export interface Place {
  /** The parent. */
  id: StateNode
  key: unknown
  count: number
}

/** All that is known about one object in state. An opaque node, for an object held as it is, has no kind. */
export class StateNode {
  /** What users read and write. */
  live: Container
  /** Weak for an opaque node: a module's constant must not keep every store that held it alive. */
  places: Few<Place>
  cells: Few<KeyCell>
  /** The clock at the last write, and at the last one that added or removed a key. */
  editedAt = 0
  reshapedAt = 0
  snapshot: Container
  /** The plain object behind `snapshot`. */
  copy: Container
  /** The keys that `snapshot` is wrong about, or `true` for all of them. */
  dirty: Few<Member> | true = true
  /** Whether its children link back to it. Only nodes that something can reach are kept so. */
  awake = false
  /** `OBSERVED` and `INTERCEPTED`, inherited from every parent. */
  flags = 0
  /** Whether it has a class or accessors of the user's, which rule out a plain spread as a copy. */
  exotic = false
  /** The keys of its own accessors, a store's getters and actions among them. */
  accessors: Set<Container> | undefined
  holdsOpaque = false
  /** For a `Map`: whether it has had a key that a path cannot name. */
  declare hasObjectKeys?: boolean
  /** On a root: the store, or the reactive object itself. */
  declare owner?: Container
  declare observers?: Set<Observer>
  declare interceptors?: Set<Interceptor>
  /** Tells it apart from other items in a list on screen. */
  declare rowKey?: number
  /** For a list that is read through paths by id. */
  declare idIndex?: WeakRef<IdIndex>
  /** The snapshot that React's hydration pass sees. */
  declare kept?: Container

  constructor(
    /** The data. Its children are live objects, so a read needs no lookup. */
    readonly raw: Container,
    readonly kind?: Kind,
  ) {
    this.live = raw
    if (!kind) this.places = new WeakKeys() as never
  }

  /** The own value at `key`, or `ABSENT`: in the data, or in a copy of it. Untracked. */
  read(key: Container, source = this.raw): unknown {
    if (this.kind !== 'Object' || this.accessors?.has(key)) return getIn(this.kind, source, key)
    return Object.hasOwn(source, key) ? source[key] : ABSENT
  }

  /** To be called when it may have gained a class or accessors. */
  noteAccessors(): void {
    const keys = Reflect.ownKeys(this.raw).filter(key => accessorOf(this.raw, key))
    this.exotic = true
    this.accessors = keys.length ? new Set(keys) : undefined
  }

  /** Whether `raw[key]` may run an accessor, its own or its class's. */
  mayRunAccessor(key: Container): boolean {
    return this.accessors?.has(key) || (this.exotic && !Object.hasOwn(this.raw, key))
  }

  /** Whether `source` is known to show the node as it is now. It makes no snapshot to find out. */
  looksLike(source: unknown): boolean {
    return source === this.raw || (!this.dirty && source === this.snapshot)
  }

  cell(key: unknown): KeyCell {
    let cell = find(this.cells, key)
    if (!cell) this.cells = including(this.cells, (cell = new KeyCell(this, key)))
    return cell
  }

  /** Makes the running getter, selector or effect depend on `key`. Its own value, if known, saves a read. */
  track(key: unknown, known?: unknown): void {
    const { tracker } = ambient
    if (!tracker) return
    const cell = this.cell(key)
    const seen = known ?? cell.peek()
    // There is no end to the keys that can be missing. Such a cell is put back if its reader links.
    if (seen === ABSENT && !cell.readers) this.cells = excluding(this.cells, cell)
    tracker.add(cell, seen)
    if (!this.holdsOpaque) return
    if (key !== ITEMS) trackOpaque(seen)
    else mapIn(this.kind, this.raw, trackOpaque)
  }

  /** Tells the readers of `key` that it may have changed. */
  notify(key: unknown): void {
    const cell = find(this.cells, key)
    if (cell?.readers) visitEach(cell.readers, notify, cell)
    else if (cell) this.cells = excluding(this.cells, cell)
  }
}

/** One key of one node. It holds no value, so it can be dropped when unread and made again. */
class KeyCell implements Cell {
  mark = 0
  readers: Few<Reader>

  constructor(
    readonly node: StateNode,
    /** The key. */
    readonly id: unknown,
  ) {}

  peek(): unknown {
    const { node, id: key } = this
    return key === ITEMS
      ? node.editedAt
      : key === KEYS
        ? node.reshapedAt
        : key === WHOLE
          ? snapshotOf(node)
          : node.read(key)
  }

  attach(reader: Reader): Cell {
    const cell = this.readers ? this : this.node.cell(this.id)
    cell.readers = including(cell.readers, reader)
    return cell
  }

  detach(reader: Reader): void {
    const { node, id: key } = this
    if (!this.readers || (this.readers = excluding(this.readers, reader))) return
    if (key === WHOLE) release(node)
    else if (typeof key !== 'symbol' && node.read(key) === ABSENT) node.cells = excluding(node.cells, this)
  }
}

/** Finds the node from a live object, an adopted one, a store or a snapshot. */
export const nodes = /* @__PURE__ */ createStamp<StateNode>()

/** What a hook's view, ours or valtio's, stands for. Any other value is returned as it is. */
export const unwrap = (value: Container): Container =>
  !isObject(value) || nodes.get(value) ? value : (getUntracked(value) ?? (value as Container)[TARGET] ?? value)

/** The node behind any form of a state object. */
export const nodeOf = (value: Container): StateNode | undefined => nodes.get(value) ?? nodes.get(unwrap(value))

/** Whether `value`, which belongs to `node`, is the state itself and not a snapshot of it. */
export const isState = (node: StateNode, value: unknown): boolean =>
  value === node.live || value === node.raw || value === node.owner

/** The node behind `value`, if that is state or a writable view of it, and not a snapshot. */
export function liveNodeOf(value: unknown): StateNode | undefined {
  const node = nodeOf(value)
  if (node && isState(node, unwrap(value))) return node
}

/** The live object behind `value`, or else `value`. */
export const toLive = (value: unknown): Container => nodeOf(value)?.live ?? value

/** Whether the node can be read unseen: an object held as it is, or a `Date` through `new Date(date)`. */
export const hidesReads = (node: StateNode): boolean => !node.kind || node.kind === 'Date'

/** To take a value that hides its reads is to depend on all of it. Returns `value`. */
export function trackOpaque(value: unknown): unknown {
  const node = ambient.tracker && nodes.get(value)
  if (node && hidesReads(node)) node.track(ITEMS)
  return value
}
