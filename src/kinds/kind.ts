/** The containers that state looks into. Anything else is held as it is. */
export type KindName = 'Object' | 'Array' | 'Map' | 'Set' | 'Date'

/** Stands for "no such key", which differs from a key that holds `undefined`. */
export const ABSENT: unique symbol = Symbol('absent')

/**
 * The one form of a write: at `key`, the values `removed` give way to `added`. Swapping the two undoes it.
 * At a list's index there may be any number of each. Elsewhere each side has one value or none.
 */
export interface Splice {
  key: unknown
  removed: unknown[]
  added: unknown[]
}

/** Tells whether two values, either of which may be `ABSENT`, count as one. */
export type IsSame = (before: unknown, after: unknown) => boolean

/** Whether `value` is an object, and not a function. */
export const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null

/** Whether `value` is an object or a function. */
export const isReference = (value: unknown): value is object => isObject(value) || typeof value === 'function'

/** Whether `value` is a string, a number or a boolean. Most values are, and those are the same in every form. */
export const isScalar = (value: unknown): value is string | number | boolean =>
  typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean'

/** One side of a splice, for a value that may be `ABSENT`. */
export const valuesFor = (value: unknown): unknown[] => (value === ABSENT ? [] : [value])

/** Whether two lists hold identical items, and have their holes in the same places. */
export function isSameList(a: readonly unknown[], b: readonly unknown[]): boolean {
  if (a.length !== b.length) return false
  for (let i = 0; i < a.length; i++) {
    if (!Object.is(a[i], b[i]) || (a[i] === undefined && i in a !== i in b)) return false
  }
  return true
}

/** Access to the data in one kind of plain container. No method runs an accessor or reaches a prototype. */
export abstract class Kind<T extends object = object> {
  /** None for a value that is held as it is. */
  abstract readonly name: KindName | undefined
  /** Whether the data is in properties, so that a proxy can stand in for the container. Otherwise it takes methods. */
  readonly hasProperties: boolean = false
  /** Whether a path can lead inside. Otherwise a change tells of the container as a whole. */
  readonly hasPaths: boolean = false
  /** Whether it can be read unseen, as `new Date(date)` does. To take such a value is to depend on all of it. */
  readonly hidesReads: boolean = false

  /** The keys that hold data. */
  abstract keys(container: T): unknown[]

  /** The data at `key`, or `ABSENT`. */
  abstract get(container: T, key: unknown): unknown

  /** Puts `value` at `key`, or removes the key when given `ABSENT`. */
  abstract set(container: T, key: unknown, value: unknown): void

  /** A writable shallow copy, of the same class. */
  abstract copy(container: T): T

  /** A copy that leaves behind what belongs to the container's owner: a store's getters and actions. */
  detachedCopy(container: T): T {
    return this.copy(container)
  }

  /** A copy that may lack the hidden properties. A store's getters and actions are such, and are slow to copy. */
  quickCopy(container: T): T {
    return this.copy(container)
  }

  /** Gives a `quickCopy` the hidden properties that `source` has. */
  addHidden(_copy: T, _source: T): void {}

  /** The one spelling of a key that has several. */
  normalizeKey(key: unknown): unknown {
    return key
  }

  /** Whether `key` is a position, where an insertion or a removal moves what comes after. */
  isPosition(_key: unknown): boolean {
    return false
  }

  size(container: T): number {
    return this.keys(container).length
  }

  /** Whether state can write to the container itself. Otherwise it takes a copy. */
  isWritable(container: T): boolean {
    return Object.isExtensible(container)
  }

  /** Whether the container is an instance of a class, whose code may expect to write to it at any time. */
  isInstance(_container: T): boolean {
    return false
  }

  apply(container: T, { key, added }: Splice): void {
    this.set(container, key, added.length ? added[0] : ABSENT)
  }

  /** Whether this kind still fits a container once `splice` has been applied to it. */
  admits(_splice: Splice): boolean {
    return true
  }

  /** The kind that fits the container as it is now. */
  inspect(_container: T): Kind {
    return this
  }

  /** Replaces each object and function inside, in place and in order. `map` also gets `argument`. */
  mapChildren<A>(container: T, map: (child: object, key: unknown, argument: A) => unknown, argument: A): void {
    for (const key of this.keys(container)) {
      const child = this.get(container, key)
      if (!isReference(child)) continue
      const next = map(child, key, argument)
      if (next !== child) this.set(container, key, next)
    }
  }

  /** Whether two containers that this kind fits hold identical data, in the same order. */
  hasSameData(a: T, b: T): boolean {
    const keys = this.keys(a)
    return isSameList(keys, this.keys(b)) && keys.every(key => Object.is(this.get(a, key), this.get(b, key)))
  }

  /** `hasSameData`, where `earlier` may need another kind: it may have had a symbol key, say. */
  isUnchangedFrom(container: T, earlier: T): boolean {
    if (!this.hasSameData(container, earlier)) return false
    const earlierKind = this.inspect(earlier)
    return earlierKind === this || earlierKind.hasSameData(container, earlier)
  }

  /** Whether `diff` would find nothing. Most looks find nothing, so a kind may have a quicker way to tell. */
  looksUnchanged(before: T, after: T, isSame: IsSame): boolean {
    return this.diff(before, after, isSame).length === 0
  }

  /** The splices that turn `before` into `after`. Only a container with properties can change unseen and needs it. */
  diff(_before: T, _after: T, _isSame: IsSame): Splice[] {
    return []
  }
}
