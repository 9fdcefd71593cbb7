import { getUntracked } from 'proxy-compare'
import { ambient } from './ambient'
import { ABSENT, getIn, isObject, keysIn, type Container, type Kind } from './containers'
import { track, type Cell, type Reader } from './graph'
import { release, type Observer } from './links'
import { snapshotOf } from './snapshot'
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
  key: unknown
  count: number
}

/** All that is known about one object in state. An opaque node, for an object held as it is, has no kind. */
export class StateNode {
  /** What users read and write. */
  live: Container
  /** Weak for an opaque node: a module's constant must not keep every store that held it alive. */
  parents: Map<StateNode, Place> | WeakKeys<StateNode, Place>
  cells: Map<unknown, KeyCell> | undefined
  /** The clock at the last write, and at the last one that added or removed a key. */
  editedAt = 0
  reshapedAt = 0
  snapshot: Container
  /** The plain object behind `snapshot`. */
  copy: Container
  /** The keys that `snapshot` is wrong about, or `true` for all of them. */
  dirty: Set<unknown> | true | undefined = true
  /** Whether its children link back to it. Only nodes that something can reach are kept so. */
  awake = false
  /** `OBSERVED` and `INTERCEPTED`, inherited from every parent. */
  flags = 0
  /** Whether it has accessors or a class, which rule out the fast ways to read and copy. */
  exotic = false
  holdsOpaque = false
  /** For a `Map`: whether it has had a key that a path cannot name. */
  declare hasObjectKeys?: boolean
  /** On a root: the store, or the reactive object itself. */
  declare owner?: Container
  declare observers?: Set<Observer>
  declare interceptors?: Set<Interceptor>
  /** The snapshot that React's hydration pass sees. */
  declare kept?: Container

  constructor(
    /** The data. Its children are live objects, so a read needs no lookup. */
    readonly raw: Container,
    readonly kind?: Kind,
  ) {
    this.live = raw
    this.parents = kind ? new Map() : new WeakKeys()
  }

  /** The own value at `key`, or `ABSENT`. Untracked. */
  read(key: Container): unknown {
    if (this.kind === 'Object' && !this.exotic) return Object.hasOwn(this.raw, key) ? this.raw[key] : ABSENT
    return getIn(this.kind, this.raw, key)
  }

  cell(key: unknown): KeyCell {
    let cell = (this.cells ??= new Map()).get(key)
    if (!cell) this.cells.set(key, (cell = new KeyCell(this, key)))
    return cell
  }

  /** Makes the running getter, selector or effect depend on `key`. */
  track(key: unknown): void {
    if (!ambient.tracker) return
    const cell = this.cell(key)
    const seen = cell.peek()
    track(cell, seen)
    if (!this.holdsOpaque) return
    if (key !== ITEMS) trackOpaque(seen)
    else for (const each of keysIn(this.kind, this.raw)) trackOpaque(this.read(each))
  }

  /** Tells the readers of `key` that it may have changed. */
  notify(key: unknown): void {
    const cell = this.cells?.get(key)
    if (cell?.readers) for (const reader of cell.readers) reader.notify()
    else if (cell) this.cells!.delete(key)
  }
}

/** One key of one node. It holds no value, so it can be dropped when unread and made again. */
class KeyCell implements Cell {
  mark = 0
  readers: Set<Reader> | undefined

  constructor(
    readonly node: StateNode,
    readonly key: unknown,
  ) {}

  peek(): unknown {
    const { node, key } = this
    return key === ITEMS
      ? node.editedAt
      : key === KEYS
        ? node.reshapedAt
        : key === WHOLE
          ? snapshotOf(node)
          : node.read(key)
  }

  attach(reader: Reader): Cell {
    const cell = this.readers ? this : this.node.cell(this.key)
    ;(cell.readers ??= new Set()).add(reader)
    return cell
  }

  detach(reader: Reader): void {
    if (!this.readers?.delete(reader) || this.readers.size) return
    this.readers = undefined
    if (this.key === WHOLE) release(this.node)
    else if (typeof this.key !== 'symbol' && this.node.read(this.key) === ABSENT) this.node.cells!.delete(this.key)
  }
}

/** Finds the node from a live object, an adopted one, a store or a snapshot. */
export const nodes = new WeakMap<object, StateNode>()

/** What a hook's view, ours or valtio's, stands for. Any other value is returned as it is. */
export const unwrap = (value: Container): Container =>
  !isObject(value) || nodes.has(value) ? value : (getUntracked(value) ?? (value as Container)[TARGET] ?? value)

/** The node behind any form of a state object. */
export const nodeOf = (value: Container): StateNode | undefined => nodes.get(value) ?? nodes.get(unwrap(value))

/** Whether `value`, which belongs to `node`, is the state itself and not a snapshot of it. */
export const isState = (node: StateNode, value: unknown): boolean =>
  value === node.live || value === node.raw || value === node.owner

/** The live object behind `value`, or else `value`. */
export const toLive = (value: unknown): Container => nodeOf(value)?.live ?? value

/** Reads inside an object held as it is are unseen, so to take one is to depend on all of it. */
export function trackOpaque(value: Container): void {
  const node = nodes.get(value)
  if (node && !node.kind) node.track(ITEMS)
}
