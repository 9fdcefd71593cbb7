import { membersOf } from '../signals/few'
import { Reader } from '../signals/reader'
import { childOf } from '../state/forms'
import { PLACE, type StateNode } from '../state/node'
import { keysOf } from '../state/routes'
import type { Reading, Watcher } from './watcher'

/** An object that many others hold is followed up this many links, and no further. */
const MAX_LINKS = 64

/** Where an object from inside a store was when it was rendered. It is stale once an assignment has put another there. */
export class PlaceReading extends Reader implements Reading {
  /** Each way to the object, from a store or from as far up as it was followed. */
  private paths: { top: StateNode; keys: unknown[] }[] = []
  private linksLeft = 0
  private isDisplaced = false

  constructor(
    private readonly watcher: Watcher,
    private readonly node: StateNode,
  ) {
    super()
    this.findPaths()
  }

  get isOnScreen(): boolean {
    return this.watcher.isOnScreen
  }

  protected onDirty(): void {
    this.watcher.notify()
  }

  commit(): Reading {
    this.subscribe()
    return this
  }

  private findPaths(): void {
    this.paths = []
    this.linksLeft = MAX_LINKS
    this.run(() => this.climb([this.node], []))
  }

  /** `way` has the nodes passed so far, the highest first, and `keys` lead from that one down. */
  private climb(way: StateNode[], keys: unknown[]): void {
    const [top] = way
    const pathCount = this.paths.length
    top.track(PLACE)
    for (const link of membersOf(top.links)) {
      const { parent } = link
      if (this.linksLeft-- <= 0) break
      if (!parent || way.includes(parent)) continue
      for (const key of keysOf(link, parent, top)) this.climb([parent, ...way], [key, ...keys])
    }
    if (this.paths.length === pathCount) this.paths.push({ top, keys })
  }

  private isInPlace(): boolean {
    const step = (parent: StateNode | undefined, key: unknown): StateNode | undefined => childOf(parent?.get(key))
    return this.linksLeft >= 0 && this.paths.every(({ top, keys }) => keys.reduce(step, top) === this.node)
  }

  isStale(): boolean {
    this.isDirty = false
    if (this.isDisplaced || !this.hasChanged()) return this.isDisplaced
    // A new parent may hold it at the same key, as a filtered list does its first items.
    this.isDisplaced = !this.isInPlace()
    if (!this.isDisplaced) this.findPaths()
    return this.isDisplaced
  }
}
