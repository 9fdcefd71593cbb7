import { ABSENT, type Kind } from '../kinds/kind'
import { notifySubscriber, type Cell, type Subscriber } from '../signals/cell'
import type { Computed } from '../signals/computed'
import { context } from '../signals/context'
import { excluding, find, forEachMember, including, type Few } from '../signals/few'
import type { Interceptor, Observer } from './observers'
import type { Link } from './parents'
import type { Revision } from './revision'

// Beside a cell for each key, a node has these.
/** The cell for which keys a container has. */
export const KEYS: unique symbol = Symbol('keys')
/** The cell for all of a container's own values. */
export const ITEMS: unique symbol = Symbol('items')
/** The cell for whether another value has taken the container's key in a parent. */
export const PLACE: unique symbol = Symbol('place')
/** The cell for a container's snapshot, and so for everything that it can reach. */
export const SNAPSHOT: unique symbol = Symbol('snapshot')
/** The same for its revision. */
export const REVISION: unique symbol = Symbol('revision')

/** Stands for every key. */
export const ALL: unique symbol = Symbol('all')

/** The keys that a snapshot or a revision is wrong about. With none, it is current. */
export type OutdatedKeys = unknown[] | typeof ALL | undefined

/** What few nodes have. It is kept apart, so that all nodes are small and of one shape, which engines read fastest. */
export class Extras {
  observers?: Set<Observer>
  interceptors?: Set<Interceptor>
  /** Stands for the node without keeping it alive. */
  weakRef?: WeakRef<StateNode>
  /** The number of links at which those to collected parents are next removed. */
  pruneAt?: number
  /** The clock when it last lost its key to an assignment: what `PLACE` shows. */
  displacedAt?: number
  /** For each accessor that has been set or redefined, the clock at that time: what its cell shows. */
  accessorVersions?: Map<unknown, number>
  /** Whether a reader has found something in the original that was not known yet. */
  wasReadAhead?: boolean
  /** For a `Map` or `Set`: whether it has had a key that a path cannot name. */
  hasObjectKeys?: boolean
  /** For a `Set`: the members that are copies, by their `source`. */
  copies?: Map<unknown, object>
  /** For a list that is read through paths by id: where each id is. */
  idIndex?: WeakRef<Computed<Map<string, number> | undefined>>
}

/** All that is known about one object in state. */
export class StateNode {
  /** Where writes land and live reads look: the original, unless the app has frozen that since. */
  data: object
  /** What the store hands out. A proxy is made at the first read. */
  live: object | undefined
  cells: Few<KeyCell>
  /** Whether the app may still be writing to the original, which is then due to be compared with `known`. */
  isRecent = false
  /** The `Interest` bits of the observers and interceptors above it. Bits are only ever added. */
  interests = 0

  /**
   * The data as the edits so far have left it. Only an edit changes it, so links, snapshots and changes, which are all
   * made from it, always agree. Each object in it is an original, or is held as it is (see `childIn`). For a `Map`, `Set` or `Date`,
   * which cannot be written unseen, it is the original itself.
   */
  readonly known: object
  /** The clock at the last edit: what `ITEMS` shows. */
  editedAt = 0
  /** The clock at the last edit that added or removed a key: what `KEYS` shows. */
  reshapedAt = 0

  /** One for each parent that holds it and is linked. */
  links: Few<Link>
  /** Whether its children have links to it. True of every node that a store can reach. */
  isLinked = false

  /** The last snapshot. If it is current, so are the children's, and each has a link to the node. */
  snapshot: object | undefined
  outdatedKeys: OutdatedKeys = ALL
  /** Whether `snapshot` is frozen. */
  isFrozen = false
  /** The last revision. Only what a hook's view has reached has one. */
  revision: Revision | undefined
  /** The snapshot that React's hydration pass sees. */
  kept: object | undefined

  /** On a root: the store, or the reactive object itself. */
  owner: object | undefined
  /** Whether the original is an instance of a class. */
  isInstance: boolean
  /** For a copy: the frozen object that it was made from, or the `weakRef` of the node whose snapshot that was. */
  source: object | undefined
  /** Tells it apart from the other items of a list on screen. */
  rowKey = 0
  /** None until `extrasOf` is asked for them. */
  extras: Extras | undefined

  constructor(
    /** The plain object that stands for the node in its parents: the app's own, or with `isCopy`, ours. */
    readonly original: object,
    public kind: Kind,
    readonly isCopy: boolean,
  ) {
    this.data = original
    this.known = kind.hasProperties ? kind.copy(original) : original
    this.isInstance = kind.isInstance(original)
  }

  /** Whether state looks into it. Otherwise it is held as it is. */
  get isContainer(): boolean {
    return this.kind.name !== undefined
  }

  /** The known value at `key`, or `ABSENT`. Untracked. */
  get(key: unknown): unknown {
    return this.kind.get(this.known, key)
  }

  /** What the cell for `key` shows, given the value there. */
  valueToCompare(key: unknown, value: unknown): unknown {
    return value !== ABSENT
      ? value
      : (this.extras?.accessorVersions?.get(key) ?? this.extras?.copies?.get(key) ?? ABSENT)
  }

  /** The cell for `key`. */
  cell(key: unknown, Class = KeyCell): KeyCell {
    return find(this.cells, key) ?? this.createCell(key, Class)
  }

  private createCell(key: unknown, Class: typeof KeyCell): KeyCell {
    const cell = new Class(this, key)
    // There is no end to the keys that can be missing, so such a cell is kept only while it has subscribers.
    if (typeof key === 'symbol' || this.get(key) !== ABSENT) this.cells = including(this.cells, cell)
    return cell
  }

  /** Makes the running getter, selector or effect depend on the cell for `key`. */
  track(key: unknown): void {
    const { tracker } = context
    if (!tracker) return
    const cell = this.cell(key)
    tracker.add(cell, cell.peek())
  }

  /** Notifies the subscribers of the cell for `key`. */
  notify(key: unknown): void {
    const cell = find(this.cells, key)
    if (cell?.subscribers) forEachMember(cell.subscribers, notifySubscriber, cell)
    else if (cell) this.cells = excluding(this.cells, cell)
  }
}

/** One key of one node. It holds no value, so the node can drop it while it has no subscriber. */
export class KeyCell implements Cell {
  mark = 0
  subscribers: Few<Subscriber>

  constructor(
    readonly node: StateNode,
    /** The key. */
    readonly id: unknown,
  ) {}

  peek(): unknown {
    const { node, id: key } = this
    if (key === ITEMS) return node.editedAt
    if (key === KEYS) return node.reshapedAt
    if (key === PLACE) return node.extras?.displacedAt
    return node.valueToCompare(key, node.get(key))
  }

  attach(subscriber: Subscriber): Cell {
    const { node } = this
    const kept = this.subscribers ? this : find(node.cells, this.id)
    if (!kept) node.cells = including(node.cells, this)
    const cell = kept ?? this
    cell.subscribers = including(cell.subscribers, subscriber)
    return cell
  }

  detach(subscriber: Subscriber): void {
    const { node, id: key } = this
    this.subscribers = excluding(this.subscribers, subscriber)
    const isUnused = !this.subscribers && typeof key !== 'symbol' && node.get(key) === ABSENT
    if (isUnused) node.cells = excluding(node.cells, this)
  }
}

/** The node's extras, to write to. */
export const extrasOf = (node: StateNode): Extras => (node.extras ??= new Extras())

/** The one weak reference to `node`. */
export const weakRefTo = (node: StateNode): WeakRef<StateNode> => (extrasOf(node).weakRef ??= new WeakRef(node))
