import { ABSENT, isReference, isSameList, Kind, type IsSame, type Splice } from './kind'
import { dataKeysAmong, diffProperties, getOwn, setOwn, symbolKeysOf, unionOf } from './properties'

/** The list index that `key` spells, or else `key`. */
export function asIndex(key: unknown): unknown {
  if (typeof key !== 'string' || key.charCodeAt(0) > 57) return key
  const index = +key >>> 0
  return `${index}` === key ? index : key
}

/** The items from `start` up to `end`, with their holes, in a list of no class. */
export function itemsBetween(list: readonly unknown[], start: number, end: number): unknown[] {
  const items = new Array(Math.max(Math.min(end, list.length) - start, 0))
  for (let i = 0; i < items.length; i++) if (start + i in list) items[i] = list[start + i]
  return items
}

/** Whether `index` is neither a hole nor past the end. */
export const hasItem = (list: readonly unknown[], index: number): boolean => list[index] !== undefined || index in list

/** Whether a list lacks an index below its length. */
export function hasHoles(list: readonly unknown[]): boolean {
  for (let i = 0; i < list.length; i++) if (!hasItem(list, i)) return true
  return false
}

/** The keys of a list's data that are no indexes. */
function namedKeysOf(list: unknown[]): PropertyKey[] {
  const keys = Object.keys(list)
  const symbols = symbolKeysOf(list)
  // Indexes come first among the keys.
  if (!keys.length || typeof asIndex(keys[keys.length - 1]) === 'number') return symbols
  const names = keys.filter(key => asIndex(key) === key)
  return [...dataKeysAmong(names, list), ...symbols]
}

/** A call with more arguments than this may overflow the stack. */
const MAX_ARGUMENTS = 10_000

/** Moves the items from `start` on by `distance`, which may be negative. What is left in a gap is to be overwritten. */
function moveItems(list: unknown[], start: number, distance: number): void {
  const { splice } = Array.prototype
  if (distance < 0) splice.call(list, start + distance, -distance)
  for (let left = distance; left > 0; left -= MAX_ARGUMENTS) {
    splice.call(list, start, 0, ...new Array(Math.min(left, MAX_ARGUMENTS)))
  }
}

/** A list of no class, with no holes and no named keys, as nearly all are. `length` can be read and set as a key. */
class ListKind extends Kind<unknown[]> {
  readonly name = 'Array'
  override readonly hasProperties = true
  override readonly hasPaths = true

  /** The keys that are no indexes. */
  protected namedKeys(): unknown[] {
    return []
  }

  keys(list: unknown[]): unknown[] {
    return [...Array.prototype.keys.call(list), ...this.namedKeys()]
  }

  get(list: unknown[], key: unknown): unknown {
    if (typeof key === 'number') return list[key] ?? getOwn(list, key)
    return key === 'length' ? list.length : ABSENT
  }

  set(list: unknown[], key: unknown, value: unknown): void {
    if (typeof key === 'number' && value !== ABSENT) list[key] = value
    else setOwn(list, key, value)
  }

  copy(list: unknown[]): unknown[] {
    // `slice` is about a hundred times slower on a frozen list.
    return [...list]
  }

  override normalizeKey(key: unknown): unknown {
    return asIndex(key)
  }

  override isPosition(key: unknown): boolean {
    return typeof key === 'number'
  }

  override size(list: unknown[]): number {
    return list.length
  }

  override isWritable(list: unknown[]): boolean {
    try {
      // valtio's snapshots are not frozen, but their items are read-only. To try is far quicker than to ask.
      const first = list[0]
      if (first !== undefined) list[0] = first
      return Object.isExtensible(list)
    } catch {
      return false
    }
  }

  override apply(list: unknown[], splice: Splice): void {
    const { key: start, removed, added } = splice
    if (typeof start !== 'number') return super.apply(list, splice)
    const growth = added.length - removed.length
    const length = list.length + growth
    if (start + removed.length < list.length) moveItems(list, start + removed.length, growth)
    for (let i = 0; i < added.length; i++) this.set(list, start + i, i in added ? added[i] : ABSENT)
    if (list.length !== length) list.length = length
  }

  override admits({ key, added }: Splice): boolean {
    return typeof key === 'number' && !hasHoles(added)
  }

  override inspect(list: unknown[]): Kind {
    return listKindOf(list)
  }

  override mapChildren<A>(
    list: unknown[],
    map: (child: object, key: unknown, argument: A) => unknown,
    argument: A,
  ): void {
    for (let i = 0; i < list.length; i++) {
      const child = list[i]
      if (!isReference(child)) continue
      const next = map(child, i, argument)
      if (next !== child) list[i] = next
    }
  }

  override hasSameData(a: unknown[], b: unknown[]): boolean {
    return isSameList(a, b)
  }

  /** It does not look for new named keys, which takes longer than all the rest. */
  override looksUnchanged(before: unknown[], after: unknown[], isSame: IsSame): boolean {
    if (before.length !== after.length) return false
    for (let i = 0; i < before.length; i++) {
      const isIdentical = Object.is(before[i], after[i]) && before[i] !== undefined
      if (!isIdentical && !isSame(this.get(before, i), this.get(after, i))) return false
    }
    return true
  }

  /** One splice for the stretch that differs, and one for each named key that does. */
  override diff(before: unknown[], after: unknown[], isSame: IsSame): Splice[] {
    const isSameAt = (i: number, j: number): boolean => isSame(this.get(before, i), this.get(after, j))
    const shorter = Math.min(before.length, after.length)
    let head = 0
    let tail = 0
    while (head < shorter && isSameAt(head, head)) head++
    while (head + tail < shorter && isSameAt(before.length - 1 - tail, after.length - 1 - tail)) tail++
    const splices = diffProperties(unionOf(namedKeysOf(before), namedKeysOf(after)), before, after, isSame)
    if (head === before.length && head === after.length) return splices
    const removed = itemsBetween(before, head, before.length - tail)
    const added = itemsBetween(after, head, after.length - tail)
    return [{ key: head, removed, added }, ...splices]
  }
}

/** A list with a class, holes or named keys. */
class IrregularListKind extends ListKind {
  constructor(private readonly names: PropertyKey[]) {
    super()
  }

  protected override namedKeys(): unknown[] {
    return this.names
  }

  override get(list: unknown[], key: unknown): unknown {
    return this.names.includes(key as PropertyKey) ? getOwn(list, key) : super.get(list, key)
  }

  override copy(list: unknown[]): unknown[] {
    const copy = itemsBetween(list, 0, list.length)
    for (const name of this.names) setOwn(copy, name, getOwn(list, name))
    return Object.setPrototypeOf(copy, Object.getPrototypeOf(list))
  }

  override isInstance(list: unknown[]): boolean {
    // Of all prototypes, only `Array.prototype` is a list itself, in whatever realm.
    return !Array.isArray(Object.getPrototypeOf(list))
  }

  override admits({ key }: Splice): boolean {
    return typeof key === 'number'
  }

  override mapChildren<A>(
    list: unknown[],
    map: (child: object, key: unknown, argument: A) => unknown,
    argument: A,
  ): void {
    super.mapChildren(list, map, argument)
    for (const name of this.names) {
      const child = getOwn(list, name)
      const next = isReference(child) ? map(child, name, argument) : child
      if (next !== child) setOwn(list, name, next)
    }
  }

  override looksUnchanged(before: unknown[], after: unknown[], isSame: IsSame): boolean {
    return this.diff(before, after, isSame).length === 0
  }

  override hasSameData(a: unknown[], b: unknown[]): boolean {
    return isSameList(a, b) && this.names.every(name => Object.is(getOwn(a, name), getOwn(b, name)))
  }
}

const regular = /* @__PURE__ */ new ListKind()

/** The kind that fits a list's class and properties. */
export function listKindOf(list: unknown[]): Kind {
  const names = namedKeysOf(list)
  const isRegular = !names.length && Object.getPrototypeOf(list) === Array.prototype && !hasHoles(list)
  return isRegular ? regular : new IrregularListKind(names)
}
